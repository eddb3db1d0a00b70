// What an entry reaches: the code that can run, and the providers whose keys that code injects.
import {
  ANY_WORLD,
  anyOf,
  type Condition,
  and,
  isPossible,
  not,
  NOTHING_PRESUMED,
  type Presumption,
  TRUTHY,
  type World,
} from './conditions.js';
import { ASKER, type Container, GLOBAL, PORTWIRE, withParents } from './containers.js';
import { exceeds } from '../meter.js';
import type {
  Decoration,
  Demand,
  Doubt,
  Effect,
  Later,
  ModelKey,
  Provider,
  Reading,
  Registration,
  Start,
  Unit,
  Wiring,
} from './model.js';
import { type Reached, type Server, type Territory, type Trail, traverse } from './traverse.js';

/** The platform calls what the entry exports. */
export const AS_DEPLOYED: Presumption = ({ caller, expected }) => (caller && caller !== 'callback' ? TRUTHY : expected);

/** These have no bearing on what else is reached. */
const UNCOUNTED = new Set<Effect['type']>(['pause', 'reading', 'later', 'next']);

export function isCertain(condition: Condition): boolean {
  return !isPossible(not(condition), ANY_WORLD, AS_DEPLOYED);
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

export class Reach {
  readonly registrations = new Map<ModelKey, Registration[]>();
  /** Those of a second run of the same code. They matter only as doubles. */
  readonly repeats = new Map<ModelKey, Registration[]>();
  readonly routes: (() => Unit)[] = [];
  readonly handedOver = new Set<ModelKey>();
  readonly questioned = new Set<ModelKey>();
  readonly faults = new Set<Extract<Effect, { type: 'fault' }>>();
  readonly sources: Extract<Effect, { type: 'source' }>[] = [];
  doubts: Doubt[] = [];
  hidesRegistrations = false;
  hidesInjections = false;
  readonly starts = new Set<Start>();
  stops = false;

  /** These five are made anew by each pass. */
  readonly callbacks = new Map<Later, Trail>();
  readonly readings = new Map<Reading, Trail>();
  demands = new Map<Demand, Trail>();
  built = new Map<Provider, Trail>();
  verified = new Map<Provider, Trail>();

  /** Those of `decorateAll` have no key. */
  readonly decorations = new Map<ModelKey | undefined, Decoration[]>();
  private readonly seen = new Set<Effect>();
  private readonly allDoubts: Doubt[] = [];
  private readonly served = new Map<ModelKey, Server[]>();
  /** The keys of which tsyringe is asked for all registrations, and the classes that it builds with none. */
  private readonly listed = new Set<ModelKey>();
  private readonly implicit = new Map<ModelKey, Provider>();
  /** Grows with each finding that bears on what is reached. */
  private changes = 0;
  private hasLostKey = false;

  constructor(readonly wiring: Wiring) {
    // A provider's own code may register, and so change what others reach. The first pass follows no provider.
    this.pass({ serving: () => [], started: () => [] });
    for (
      let known = -1, passes = 1;
      this.changes > known && !exceeds(passes, 20, 'providers that register others');
      passes++
    ) {
      known = this.changes;
      this.pass({});
    }
    for (const { key, implicit } of this.demands.keys())
      if (implicit && this.built.has(implicit)) this.implicit.set(key, implicit);
  }

  /** What is reached in one world. */
  within(world: World, presume: Presumption): Reached {
    return traverse(this.territory, world, presume);
  }

  registrationsOf(key: ModelKey, ...hows: Registration['how'][]): Registration[] {
    return (this.registrations.get(key) ?? []).filter(({ how }) => hows.includes(how));
  }

  /** The providers that may serve a key, in the order in which they beat one another. */
  providersOf(key: ModelKey): Provider[] {
    return this.serving(key).map(({ provider }) => provider);
  }

  /** Whether `registerInScope` gives it. */
  isSupplied(provider: Provider): boolean {
    return this.registrationsOf(provider.key, 'supply').some(({ providers }) => providers.includes(provider));
  }

  /** Whether the provider serves whenever its key is injected without an error. */
  isSure(provider: Provider): boolean {
    const { key } = provider;
    if (key.multi) return isCertain(provider.when);
    const all = this.serving(key);
    const hasRival = all.some((other) => other.provider !== provider && other.provider.kind !== 'fromScope');
    return (
      (!hasRival || provider.kind === 'fromScope') && !all.some((one) => one.provider === provider && one.isDoubtful)
    );
  }

  /** The keys that are injected, required or started. */
  demandedKeys(): Set<ModelKey> {
    return new Set([...this.demands.keys(), ...this.built.keys()].map(({ key }) => key));
  }

  mayBeRegisteredUnseen(key: ModelKey): boolean {
    const isInPackage = !!key.isName && !!this.wiring.tsyringePackage;
    return (
      isInPackage || this.hidesRegistrations || this.handedOver.has(key) || (key.unread?.wires ?? 'no key') !== 'no key'
    );
  }

  /** The units that run when a provider is built. */
  constructionOf(provider: Provider): Unit[] {
    return [provider.unit(), ...this.decorationsOf(provider).map(({ unitFor }) => unitFor(provider.key))];
  }

  /** The innermost first. A key of portwire's own has no place in the user's code, only a file. */
  decorationsOf({ key, kind }: Provider): Decoration[] {
    const takesAll = kind !== 'useExisting' && !key.isName && !(key.node && key.node === key.node.getSourceFile());
    return [key, ...(takesAll ? [undefined] : [])].flatMap((one) => this.decorations.get(one) ?? []);
  }

  decorators(): Unit[] {
    return [...this.built.keys()].flatMap((provider) => this.constructionOf(provider).slice(1));
  }

  private get territory(): Territory {
    const registered = (key: ModelKey): Provider[] => {
      const own = new Set(
        this.registrationsOf(key, 'register', 'contribute', 'override').flatMap(({ providers }) => providers),
      );
      return this.providersOf(key).filter((provider) => own.has(provider));
    };
    return {
      roots: this.wiring.roots,
      serving: (demand) => this.servingFor(demand),
      started: () => (this.starts.size ? [...this.registrations.keys()].flatMap(registered) : []),
      constructionOf: (provider) => this.constructionOf(provider),
    };
  }

  /** What may serve the key, whichever container is asked. */
  serving(key: ModelKey): Server[] {
    const implicit = this.implicit.get(key);
    const registered = this.registeredAnywhere(key);
    return implicit ? [...registered, { provider: implicit, when: true, isDoubtful: false }] : registered;
  }

  /** What may serve one injection. */
  servingFor({ key, from = PORTWIRE, implicit }: Pick<Demand, 'key' | 'from' | 'implicit'>): Server[] {
    // The usual case can use the cache: no child container has the key, so portwire's sees all that there is.
    const isAlike = from === ASKER || (from === PORTWIRE && this.containersOf(key).length === 1);
    const found = isAlike ? this.registeredAnywhere(key) : this.registeredIn(from, key);
    if (!implicit) return found;
    const when = not(anyOf(found.map((one) => one.when)));
    const isDoubtful = this.mayBeRegisteredUnseen(key);
    return isPossible(when, ANY_WORLD, AS_DEPLOYED) ? [...found, { provider: implicit, when, isDoubtful }] : found;
  }

  /** portwire's container, which also sees the global one, and each child that has a registration of the key. */
  private containersOf(key: ModelKey): Container[] {
    const containers =
      this.registrations.get(key)?.flatMap(({ container = GLOBAL }) => (container === GLOBAL ? [] : [container])) ?? [];
    return [...new Set([PORTWIRE, ...containers])];
  }

  private registeredAnywhere(key: ModelKey): Server[] {
    const known = this.served.get(key);
    if (known) return known;
    const all = this.containersOf(key).flatMap((container) => this.registeredIn(container, key));
    const seen = new Set<Provider>();
    const found = all.filter(({ provider }) => !seen.has(provider) && seen.add(provider));
    this.served.set(key, found);
    return found;
  }

  private registeredIn(asked: Container, key: ModelKey): Server[] {
    const containers = withParents(asked);
    const seesPortwire = containers.includes(PORTWIRE);
    const supplies = seesPortwire ? this.registrationsOf(key, 'supply') : [];
    const found: Server[] = supplies.flatMap(({ providers }) =>
      providers.map((provider) => ({ provider, when: true, isDoubtful: false })),
    );
    // Each level beats those behind it.
    const levels = containers.flatMap((container) => {
      const own = this.registrationsOf(key, 'tsyringe').filter((one) => one.container === container);
      return [
        ...(container === PORTWIRE
          ? [this.registrationsOf(key, 'override'), this.registrationsOf(key, 'register', 'contribute')]
          : []),
        ...(this.listed.has(key) ? [own] : own.sort((a, b) => b.order - a.order).map((one) => [one])),
      ];
    });
    let isOpen: Condition = true;
    for (const level of levels) {
      if (isOpen === false || !level.length) continue;
      for (const provider of level.flatMap(({ providers }) => providers))
        found.push({ provider, when: and(isOpen, provider.when), isDoubtful: false });
      isOpen = and(isOpen, not(anyOf(level.map(({ condition }) => condition))));
      if (!isPossible(isOpen, ANY_WORLD, AS_DEPLOYED)) isOpen = false;
    }
    // A default serves on a branch that registers nothing. If that branch hangs on a callback, it may never be taken.
    const mayHaveRun: Presumption = ({ origin, expected }) => (origin ? expected : (expected ?? TRUTHY));
    const isDoubtful = this.mayBeRegisteredUnseen(key) || !isPossible(isOpen, ANY_WORLD, mayHaveRun);
    for (const provider of isOpen === false || !seesPortwire ? [] : (key.defaults ?? []))
      found.push({ provider, when: and(isOpen, provider.when), isDoubtful });
    return found;
  }

  private pass(changes: Partial<Territory>): void {
    this.served.clear();
    this.readings.clear();
    this.callbacks.clear();
    Object.assign(this, traverse({ ...this.territory, ...changes, onEffect: this.note.bind(this) }));
    this.doubts = this.allDoubts.filter(({ needsLostKey }) => this.hasLostKey || !needsLostKey);
    this.hidesRegistrations = this.wiring.isCutOff || this.doubts.some(({ hides }) => hides === 'registration');
    this.hidesInjections = this.doubts.some(({ hides }) => hides === 'injection');
  }

  private note(effect: Effect, trail: Trail): void {
    if (effect.type === 'reading' && !this.readings.has(effect)) this.readings.set(effect, trail);
    if (effect.type === 'later' && !this.callbacks.has(effect)) this.callbacks.set(effect, trail);
    if (UNCOUNTED.has(effect.type) || this.seen.has(effect)) return;
    this.seen.add(effect);
    if (effect.type !== 'question' && !(effect.type === 'handover' && effect.isLost && this.hasLostKey)) this.changes++;
    if (effect.type === 'start') this.starts.add(effect);
    else if (effect.type === 'stop') this.stops = true;
    else if (effect.type === 'source') this.sources.push(effect);
    else if (effect.type === 'fault') this.faults.add(effect);
    else if (effect.type === 'handover' && effect.isLost) this.hasLostKey = true;
    else if (effect.type === 'handover') this.handedOver.add(effect.key);
    else if (effect.type === 'question') this.questioned.add(effect.key);
    else if (effect.type === 'listing') this.listed.add(effect.key);
    else if (effect.type === 'route') this.routes.push(effect.unit);
    else if (effect.type === 'decoration') append(this.decorations, effect.key, effect);
    else if (effect.type === 'doubt') this.allDoubts.push(effect);
    else if (effect.type === 'registration') this.addRegistration(effect);
  }

  /** A once-guard's second call is read too, for the case that the guard has been reset. That adds nothing. */
  private addRegistration(registration: Registration): void {
    const { key, condition, place, again, container } = registration;
    const others = this.registrations.get(key) ?? [];
    if (!key.multi && exceeds(others.length, 200, 'registrations of one key')) return;
    const isEcho = !key.multi && others.some((other) => other.place === place && other.container === container);
    if (isPossible(condition, ANY_WORLD, isEcho ? undefined : NOTHING_PRESUMED))
      append(again && (isEcho || key.multi) ? this.repeats : this.registrations, key, registration);
  }
}
