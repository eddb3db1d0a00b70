// What is known of a scope while the code in it is gone through.
import type { ts } from 'ts-morph';
import { type Condition, or } from './conditions.js';
import type { ModelKey, Provider, Unit } from './model.js';
import type { Trail } from './traverse.js';

/** One scope, the code outside all, or that of a callback, which is in whichever scope its caller is. */
export class Place {
  /** The keys that it may have been given so far, and when. */
  readonly supplied = new Map<ModelKey, Condition>();
  /** The services that may have been started in it so far. */
  readonly started = new Set<Provider>();
  /** What has surely happened to a key in this very scope, after which it cannot be supplied. */
  readonly fixed = new Map<ModelKey, { site: ts.Node; when: Condition; how: 'supplied' | 'injected' }[]>();
  /** The keys that its code has asked for with `injectOptional`. */
  readonly asked = new Set<ModelKey>();
  /** The units that have been gone through in it, and whether they were judged. */
  readonly walked = new Map<Unit, boolean>();
  /** After an `await`, code that comes later in the source may have run first. */
  hasPaused = false;
  /** A middleware has handed it on. */
  private isHandedOn = false;

  constructor(
    readonly kind: 'none' | 'scope' | 'unknown',
    /** The condition under which it is opened. */
    readonly when: Condition = true,
    private readonly outer?: Place,
    /** Its name, or `null` if that is computed. */
    readonly name?: string | null,
  ) {}

  get isScope(): boolean {
    return this.kind !== 'none';
  }

  /** Itself, and the scopes whose values it sees. */
  get line(): Place[] {
    return [this, ...(this.outer?.line ?? [])];
  }

  /** Whether all values that it can see are known. */
  get isKnown(): boolean {
    return this.line.every(({ kind }) => kind !== 'unknown');
  }

  /** Whether it sees what earlier handlers of a request have supplied. */
  get isBehindMiddleware(): boolean {
    return this.line.some(({ isHandedOn }) => isHandedOn);
  }

  /** When it sees a value for the key. */
  has(key: ModelKey): Condition {
    return this.line.reduce((any: Condition, { supplied }) => or(any, supplied.get(key) ?? false), false);
  }

  mayBeInside(name: string): boolean {
    return !this.isKnown || this.line.some((one) => one.name === name || one.name === null);
  }

  give(key: ModelKey, when: Condition): void {
    if (this.isScope) this.supplied.set(key, or(this.supplied.get(key) ?? false, when));
  }

  /** The place as the next middleware finds it. What one asks of a request tells nothing of the next, so conditions are dropped. */
  handedOn(isForAll: boolean): Place {
    const next = new Place(this.kind, true, this.outer?.handedOn(isForAll), this.name);
    next.isHandedOn = true;
    for (const key of this.supplied.keys()) next.give(key, true);
    for (const provider of this.started) next.started.add(provider);
    for (const key of this.asked) next.asked.add(key);
    for (const [key, uses] of isForAll ? this.fixed : [])
      next.fixed.set(
        key,
        uses.filter(({ when }) => when === true),
      );
    return next;
  }
}

export interface Way {
  readonly place: Place;
  readonly when: Condition;
  readonly trail: Trail;
  readonly depth: number;
  /** Otherwise it is gone through only for what it supplies. */
  readonly isJudged: boolean;
  /** It is in a middleware of several routes, which may tell them apart by the request. */
  readonly isShared: boolean;
  /** If it is inside a call that is not waited for: how many pauses had come before that. */
  readonly looseSince?: number | undefined;
}
