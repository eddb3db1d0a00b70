// What is known of a scope while the code in it is gone through.
import type { ts } from 'ts-morph';
import { type Condition, or } from '../conditions.js';
import type { ModelKey, Unit } from '../wiring/model.js';
import type { Trail } from './traverse.js';

/** One scope, or the code outside all. */
export class Place {
  /** The keys that it may have been given so far, and when. */
  readonly supplied = new Map<ModelKey, Condition>();
  /** What has surely happened to a key in this very scope, after which it cannot be supplied. */
  readonly fixed = new Map<ModelKey, { site: ts.Node; when: Condition; how: 'supplied' | 'injected' }[]>();
  /** The keys that its code has asked for with `injectOptional`. */
  readonly asked = new Set<ModelKey>();
  /** The units that have been gone through in it, and whether they were judged. */
  readonly walked = new Map<Unit, boolean>();
  /** After an `await`, code that comes later in the source may have run first. */
  hasPaused = false;

  constructor(
    readonly isScope: boolean,
    /** The condition under which it is opened. */
    readonly when: Condition,
    private readonly outer?: Place,
  ) {}

  /** Itself, and the scopes whose values it sees. */
  get line(): Place[] {
    return [this, ...(this.outer?.line ?? [])];
  }

  /** When it sees a value for the key. */
  has(key: ModelKey): Condition {
    return this.line.reduce((any: Condition, { supplied }) => or(any, supplied.get(key) ?? false), false);
  }

  give(key: ModelKey, when: Condition): void {
    if (this.isScope) this.supplied.set(key, or(this.supplied.get(key) ?? false, when));
  }
}

export interface Way {
  readonly place: Place;
  readonly when: Condition;
  readonly trail: Trail;
  readonly depth: number;
  /** Otherwise it is gone through only for what it supplies. */
  readonly isJudged: boolean;
}
