// One walk over the model: from the entry through its code, and from each injection to the providers of its key.
import type { ts } from 'ts-morph';
import { type Condition, deciderFor, isMembership, type Presumption, type Subject, type World } from './conditions.js';
import { step } from '../meter.js';
import type { Demand, Effect, ModelKey, Provider, Unit } from './model.js';

/** What makes a way to some code less than certain. Of several ways, the one with the lowest sum counts. */
export const Caveat = {
  /** It leads through a default that a registration may have replaced. */
  DOUBTFUL: 1,
  /** It is under a condition that may be tied to those of the world. */
  ENTANGLED: 2,
  /** It leads through a method that nobody is known to call. */
  UNCALLED: 4,
  /** A `try` on it falls back. */
  TOLERATED: 8,
  /** That `try` is plainly meant for a missing key. */
  DELIBERATE: 16,
} as const;

/** How something was reached: a list of keys that runs back to the entry. */
export interface Trail {
  readonly key?: ModelKey | undefined;
  /** Where that key is injected, or that class built. */
  readonly place?: ts.Node | undefined;
  /** The key is a class that is built with a plain `new`, and not injected. */
  readonly isPlain?: boolean;
  readonly before?: Trail | undefined;
  readonly caveats: number;
}

export const ENTRY: Trail = { caveats: 0 };

/** Goes on into a service or a class, unless the trail is there already. */
export function within(trail: Trail, key: ModelKey | undefined, isPlain: boolean, place?: ts.Node): Trail {
  const isThere = !key || (isPlain ? key.name === trail.key?.name : key === trail.key);
  return isThere ? trail : { key, place, isPlain, before: trail, caveats: trail.caveats };
}

/** From the entry on. */
export function linksOf(trail: Trail | undefined): (Trail & { key: ModelKey })[] {
  const links = [];
  for (let link = trail; link?.key; link = link.before) links.push({ ...link, key: link.key });
  step(links.length);
  return links.reverse();
}

/** The keys, as an error at run time has them. */
export function pathOf(trail: Trail | undefined, ...last: ModelKey[]): string[] {
  return [...linksOf(trail).flatMap(({ key, isPlain }) => (isPlain ? [] : [key])), ...last].map(({ name }) => name);
}

/** The keys, and the classes between them. */
export function traceOf(trail: Trail | undefined, ...last: ModelKey[]): string[] {
  return [...linksOf(trail).map(({ key }) => key), ...last].map(({ name }) => name);
}

/** A provider that may serve a key, with the condition under which it does. */
export interface Server {
  readonly provider: Provider;
  readonly when: Condition;
  readonly isDoubtful: boolean;
}

export interface Territory {
  readonly roots: readonly Unit[];
  serving(demand: Demand): Server[];
  /** The providers that a start looks at without being asked. */
  started(): Provider[];
  constructionOf(provider: Provider): Unit[];
  onEffect?(effect: Effect, trail: Trail): void;
}

/** Each with the most certain of the ways to it. */
export interface Reached {
  readonly demands: Map<Demand, Trail>;
  readonly built: Map<Provider, Trail>;
  /** `start` verifies their `deps` and aliases, and builds none of them. */
  readonly verified: Map<Provider, Trail>;
}

/** Without a world, no condition stops the walk. */
export function traverse(territory: Territory, world?: World, presume?: Presumption): Reached {
  const reached: Reached = { demands: new Map(), built: new Map(), verified: new Map() };
  const decide = world && deciderFor(world, presume);
  const visits = new Map<Unit | Provider, number[]>();
  // What is certain goes first, so that nothing gets a caveat which is also reached without one.
  const queues = Array.from({ length: 32 }, (): (() => void)[] => []);
  const having = (trail: Trail, caveats: number): Trail => (caveats === trail.caveats ? trail : { ...trail, caveats });

  /** Gives nothing if the condition does not hold. */
  function under(condition: Condition, trail: Trail): Trail | undefined {
    const result = decide?.(condition) ?? true;
    if (typeof result === 'boolean') return result ? trail : undefined;
    return world && isEntangled(result, world) ? having(trail, trail.caveats | Caveat.ENTANGLED) : trail;
  }

  function schedule(target: Unit | Provider, trail: Trail, visit: () => void): void {
    const before = visits.get(target) ?? [];
    if (before.some((caveats) => (caveats & trail.caveats) === caveats)) return;
    visits.set(target, [...before, trail.caveats]);
    queues[trail.caveats]?.push(visit);
  }

  function visitUnit(unit: Unit, outer: Trail, isWaited = true): void {
    if (!unit.effects.length || (unit.runs && world?.has(unit.runs) && !world.get(unit.runs))) return;
    schedule(unit, outer, () => {
      for (const effect of unit.effects) {
        step();
        let trail = under(effect.when, outer);
        if (!trail) continue;
        // A `try` has ended by the time of a callback, and of what follows an `await` that it does not wait for.
        const isOutsideTry =
          effect.type === 'later' ||
          (effect.suspended && !isWaited) ||
          (effect.type === 'call' && effect.unit.isAsync && !effect.awaited) ||
          (effect.type === 'demand' && effect.lazy && !effect.isTolerated);
        const caveats = isOutsideTry ? trail.caveats & ~(Caveat.TOLERATED | Caveat.DELIBERATE) : trail.caveats;
        const caught = Caveat.TOLERATED | (effect.isDeliberate ? Caveat.DELIBERATE : 0);
        trail = having(trail, caveats | (effect.isTolerated && effect.type !== 'later' ? caught : 0));
        if (effect.type === 'demand') visitDemand(effect, trail, true);
        else if (effect.type === 'call')
          visitUnit(
            effect.unit,
            within(trail, effect.service ?? effect.owner, !effect.service, effect.site),
            effect.awaited,
          );
        else if (effect.type !== 'later' || effect.how === 'given') territory.onEffect?.(effect, trail);
        if (effect.type === 'later' && (effect.how !== 'present' || !effect.unit().wires))
          visitUnit(effect.unit(), having(trail, trail.caveats | (effect.how === 'given' ? 0 : Caveat.UNCALLED)));
      }
    });
  }

  function visitDemand(demand: Demand, trail: Trail, build: boolean): void {
    if (trail.caveats < (reached.demands.get(demand)?.caveats ?? Infinity)) reached.demands.set(demand, trail);
    for (const { provider, when, isDoubtful } of territory.serving(demand)) {
      const way = under(when, trail);
      if (way)
        visitProvider(
          provider,
          having(way, way.caveats | (isDoubtful ? Caveat.DOUBTFUL : 0)),
          build || provider.starts,
          demand.place,
        );
    }
  }

  function visitProvider(provider: Provider, before: Trail, build: boolean, place?: ts.Node): void {
    // A `try` that does without a key is not meant to hide what that key's provider lacks.
    const trail = { key: provider.key, place, before, caveats: before.caveats & ~Caveat.DELIBERATE };
    const known = build ? reached.built : reached.verified;
    queues[trail.caveats]?.push(() => {
      if (trail.caveats >= (known.get(provider)?.caveats ?? Infinity) || (!build && reached.built.has(provider))) {
        if (build) for (const unit of territory.constructionOf(provider)) visitUnit(unit, trail);
        return;
      }
      known.set(provider, trail);
      if (build) for (const unit of territory.constructionOf(provider)) visitUnit(unit, trail);
      else for (const demand of provider.declared) if (under(demand.when, trail)) visitDemand(demand, trail, false);
    });
  }

  const positions = queues.map(() => 0);
  function drain(): void {
    for (let level = 0; level < queues.length;) {
      const visit = queues[level]?.[positions[level] ?? 0];
      if (visit) positions[level] = (positions[level] ?? 0) + 1;
      visit?.();
      level = visit ? 0 : level + 1;
    }
  }

  for (const unit of territory.roots) visitUnit(unit, ENTRY);
  drain();
  for (const provider of territory.started()) {
    const way = under(provider.when, ENTRY);
    if (way) visitProvider(provider, way, provider.starts);
  }
  drain();
  return reached;
}

/** Only a request, another environment variable than the world's, and another name in a list, are known to be free of what the world says. */
function isEntangled(subject: Subject, world: World): boolean {
  if (subject.caller || subject.origin === 'request' || subject.isItemOfRequest) return false;
  const inputs = [...world.keys()].filter(({ caller }) => !caller);
  const isTied = ({ variable }: Subject): boolean =>
    !variable || (variable === subject.variable && !isMembership(subject));
  return !subject.variable || inputs.some(isTied);
}
