// One diagram from those of the entries. A service that several have is in it once.
import { append } from '../model/reach.js';
import { dependenciesOf, type Diagram, type Part, type Service } from './diagram.js';
import { withDeclaredLayers, withGuessedLayers } from './layers.js';

export function merge(parts: readonly [Part, ...Part[]]): Diagram {
  const copies = new Map<string, Service[]>(parts.map(({ root }) => [root.id, [root]]));
  for (const service of parts.flatMap(({ services }) => services)) append(copies, service.id, service);
  const ids = new Map([...copies.keys()].map((identity, index) => [identity, `s${index}`]));
  const idOf = (identity: string): string => String(ids.get(identity));

  const services = [...copies].map(([identity, all]): Service => {
    // An entry that only registers a service tells less of it than one that builds it.
    const used = all.some(({ reached }) => reached) ? all.filter(({ reached }) => reached) : all;
    const needs = used.flatMap(({ dependencies }) => dependencies);
    return {
      ...(used.find(({ adapters }) => adapters.length) ?? (used[0] as Service)),
      id: idOf(identity),
      adapters: unionOf(used.map(({ adapters }) => adapters)),
      dependencies: dependenciesOf(needs.map(({ id, deferred }) => ({ id: idOf(id), deferred }))),
      faults: unionOf(all.map(({ faults }) => faults)),
      entries: used.flatMap(({ entries }) => entries),
    };
  });
  const [{ entry, profile }] = parts;
  return {
    entry,
    profile,
    entries: parts.map(({ entry, profile }) => ({ entry, profile })),
    services: parts.some(({ hasLayers }) => hasLayers) ? withDeclaredLayers(services) : withGuessedLayers(services),
  };
}

/** The first list, and what each later one adds. */
function unionOf<T>(lists: readonly (readonly T[])[]): readonly T[] {
  return lists.reduce((all, next) => {
    const known = new Set(all.map((item) => JSON.stringify(item)));
    return [...all, ...next.filter((item) => !known.has(JSON.stringify(item)))];
  });
}
