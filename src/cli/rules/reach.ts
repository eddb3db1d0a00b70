// What an entry reaches: the code that can run, and the providers whose keys that code injects.
import type { Demand, Doubt, Effect, ModelKey, Provider, Registration, Unit, Wiring } from '../wiring/model.js';

/** How something was reached: a list of keys that runs back to the entry. */
export interface Trail {
  readonly key?: ModelKey;
  readonly before?: Trail;
  /** The way leads through a default that a registration may have replaced. */
  readonly doubtful: boolean;
}

export function pathOf(trail: Trail | undefined, last?: ModelKey): string[] {
  const names = last ? [last.name] : [];
  for (let step = trail; step?.key; step = step.before) names.push(step.key.name);
  return names.reverse();
}

function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

export class Reach {
  readonly wiring: Wiring;
  readonly registrations = new Map<ModelKey, Registration[]>();
  readonly decorations = new Map<ModelKey, (() => Unit)[]>();
  readonly routes: (() => Unit)[] = [];
  readonly handedOver = new Set<ModelKey>();
  readonly doubts = new Set<Doubt>();
  readonly faults = new Set<Extract<Effect, { type: 'fault' }>>();
  hidesRegistrations = false;
  hidesInjections = false;
  starts = false;

  /** These three are made anew by each pass. */
  demands = new Map<Demand, Trail>();
  built = new Map<Provider, Trail>();
  /** `start` verifies their `deps` and aliases, and builds none of them. */
  verified = new Map<Provider, Trail>();

  private readonly seen = new Set<Effect>();

  constructor(wiring: Wiring) {
    this.wiring = wiring;
    // A provider's own code may register, and so change what others reach. The first pass follows no provider.
    this.pass(false);
    let known: number;
    do {
      known = this.seen.size;
      this.pass(true);
    } while (this.seen.size > known);
  }

  registrationsOf(key: ModelKey, ...hows: Registration['how'][]): Registration[] {
    return (this.registrations.get(key) ?? []).filter(({ how }) => hows.includes(how));
  }

  /** The providers that may serve a key, in the order in which they beat one another. */
  providersOf(key: ModelKey): Provider[] {
    const providers: Provider[] = this.registrationsOf(key, 'supply').flatMap((supply) => supply.providers);
    for (const level of [
      this.registrationsOf(key, 'override'),
      this.registrationsOf(key, 'register', 'contribute'),
      this.registrationsOf(key, 'host'),
    ]) {
      providers.push(...level.flatMap((registration) => registration.providers));
      if (level.some(({ branch }) => !branch?.why)) return providers;
    }
    return [...providers, ...(key.defaults ?? [])];
  }

  /** Whether the provider serves whenever its key is injected without an error. */
  isSure(provider: Provider): boolean {
    const { key } = provider;
    if (key.multi)
      return this.registrationsOf(key, 'contribute').some(
        ({ providers, branch }) => !branch?.why && providers.length === 1 && providers[0] === provider,
      );
    const rivals = this.providersOf(key).filter((other) => other !== provider && other.kind !== 'fromScope');
    return (!rivals.length || provider.kind === 'fromScope') && !this.mayBeReplaced(provider);
  }

  /** The keys that are injected, required or started. */
  demandedKeys(): Set<ModelKey> {
    return new Set([...this.demands.keys(), ...this.built.keys()].map(({ key }) => key));
  }

  mayBeRegisteredUnseen(key: ModelKey): boolean {
    return this.hidesRegistrations || this.handedOver.has(key);
  }

  /** The units that run when a provider is built. */
  constructionOf(provider: Provider): Unit[] {
    return [provider.unit(), ...(this.decorations.get(provider.key) ?? []).map((unit) => unit())];
  }

  private mayBeReplaced(provider: Provider): boolean {
    const { key } = provider;
    return (
      !!key.defaults?.includes(provider) &&
      (this.mayBeRegisteredUnseen(key) || this.registrationsOf(key, 'register', 'override', 'host').length > 0)
    );
  }

  private pass(followProviders: boolean): void {
    this.demands = new Map();
    this.built = new Map();
    this.verified = new Map();
    const units = new Set<Unit>();
    // What is certain goes first, so that nothing is called doubtful which is also reached for sure.
    const queues: [(() => void)[], (() => void)[]] = [[], []];
    const schedule = (trail: Trail, visit: () => void): void => void queues[trail.doubtful ? 1 : 0].push(visit);

    const visitUnit = (unit: Unit, trail: Trail): void => {
      schedule(trail, () => {
        if (units.has(unit)) return;
        units.add(unit);
        for (const effect of unit.effects) {
          if (effect.type === 'call') visitUnit(effect.unit, trail);
          else if (effect.type === 'demand') visitDemand(effect, trail, true);
          else if (effect.type !== 'later') this.note(effect);
          else if (!effect.present || !effect.unit().wires) visitUnit(effect.unit(), trail);
        }
      });
    };
    const visitDemand = (demand: Demand, trail: Trail, build: boolean): void => {
      if (!this.demands.has(demand)) this.demands.set(demand, trail);
      if (followProviders)
        for (const provider of this.providersOf(demand.key)) visitProvider(provider, trail, build || provider.starts);
    };
    const visitProvider = (provider: Provider, before: Trail, build: boolean): void => {
      const trail = { key: provider.key, before, doubtful: before.doubtful || this.mayBeReplaced(provider) };
      schedule(trail, () => {
        if (this.built.has(provider) || (!build && this.verified.has(provider))) return;
        (build ? this.built : this.verified).set(provider, trail);
        if (build) for (const unit of this.constructionOf(provider)) visitUnit(unit, trail);
        else for (const demand of provider.declared) visitDemand(demand, trail, false);
      });
    };

    const entry = { doubtful: false };
    for (const unit of this.wiring.roots) visitUnit(unit, entry);
    for (const visit of queues[0]) visit();
    queues[0] = [];
    if (this.starts && followProviders) {
      for (const key of this.registrations.keys()) {
        const registered = new Set(
          this.registrationsOf(key, 'register', 'contribute', 'override').flatMap(({ providers }) => providers),
        );
        for (const provider of this.providersOf(key))
          if (registered.has(provider)) visitProvider(provider, entry, provider.starts);
      }
    }
    for (const queue of queues) for (const visit of queue) visit();
  }

  private note(effect: Exclude<Effect, { type: 'call' | 'demand' | 'later' }>): void {
    if (this.seen.has(effect)) return;
    this.seen.add(effect);
    if (effect.type === 'start') this.starts = true;
    else if (effect.type === 'fault') this.faults.add(effect);
    else if (effect.type === 'handover') this.handedOver.add(effect.key);
    else if (effect.type === 'route') this.routes.push(effect.unit);
    else if (effect.type === 'decoration') append(this.decorations, effect.key, effect.unit);
    else if (effect.type === 'registration') this.addRegistration(effect);
    else {
      this.doubts.add(effect);
      this.hidesRegistrations ||= effect.hides === 'registration';
      this.hidesInjections ||= effect.hides === 'injection';
    }
  }

  /** A function that is both called and handed on is read twice, and the second reading adds nothing. */
  private addRegistration(registration: Registration): void {
    const { key } = registration;
    const isEcho = (one: Registration, of: Registration): boolean =>
      one.site === of.site && !!one.branch?.why && !of.branch?.why;
    const others = this.registrations.get(key) ?? [];
    if (others.some((other) => isEcho(registration, other))) return;
    this.registrations.set(key, [...others.filter((other) => !isEcho(other, registration)), registration]);
  }
}
