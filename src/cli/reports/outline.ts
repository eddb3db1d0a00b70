// What a picture of the diagram gathers and leaves out, so that it can be read.
import path from 'node:path';
import { append } from '../model/reach.js';
import { type Diagram, type Service, UNUSED } from './diagram.js';

export interface Arrow {
  readonly from: string;
  readonly to: string;
  readonly deferred: boolean;
}

export interface Outline {
  /** Those that get a box. */
  readonly services: readonly Service[];
  /** The title of each service's group, by its id. */
  readonly groups: ReadonlyMap<string, string>;
  /** The services that so many need that arrows would hide the picture, with how many that is. */
  readonly common: ReadonlyMap<string, number>;
  readonly arrows: readonly Arrow[];
}

/** A service is common if this many need it, and this share of all. */
const MANY = 8;
const SHARE = 0.4;
/** More registrations than this, if the entry does not inject them, become one box. */
const MAX_UNUSED = 4;

export function outlineOf(diagram: Diagram): Outline {
  const services = withShortEntries(withFewUnused(diagram.services));
  const entries = new Set(services.flatMap(({ id, layer }) => (layer === 'entry' ? id : [])));
  const all = services.flatMap(({ id, dependencies }) =>
    dependencies.map(({ id: to, deferred }) => ({ from: id, to, deferred })),
  );
  const users = new Map<string, string[]>();
  for (const { from, to } of all) append(users, to, from);
  const faulty = new Set(services.flatMap(({ id, faults }) => (faults.length ? [id] : [])));
  const common = new Map(
    [...users].flatMap(([id, { length }]) => (length >= Math.max(MANY, services.length * SHARE) ? [[id, length]] : [])),
  );
  // That the entry requires a key says little where a service needs it too. Nor does it that each logger reads portwire's Config.
  const config = services.find(({ group, name }) => group === 'portwire' && name === 'Config')?.id;
  const isImplied = ({ from, to, deferred }: Arrow): boolean =>
    deferred &&
    (entries.has(from) || to === config) &&
    !!users.get(to)?.some((user) => user !== from && !entries.has(user));
  const arrows = all.filter(
    (arrow) => (!common.has(arrow.to) || (faulty.has(arrow.from) && faulty.has(arrow.to))) && !isImplied(arrow),
  );
  return {
    services,
    groups: groupsOf(
      diagram.entries.map(({ entry }) => entry),
      services.filter(({ id, group }) => group !== undefined && group !== 'portwire' && !common.has(id)),
    ),
    common,
    arrows,
  };
}

/** The folders that all entries share do not tell them apart. */
export function withShortEntries(services: readonly Service[]): readonly Service[] {
  const [first = [], ...others] = services.flatMap(({ name, layer }) => (layer === 'entry' ? [name.split('/')] : []));
  const shared = first.findIndex((folder, index) => others.some((other) => other[index] !== folder));
  return services.map((service) =>
    service.layer === 'entry' && shared > 0
      ? { ...service, name: service.name.split('/').slice(shared).join('/') }
      : service,
  );
}

/** Entries that share their wiring register much that only the others use. */
function withFewUnused(services: readonly Service[]): readonly Service[] {
  const unused = new Set(services.flatMap(({ id, reached, faults }) => (reached || faults.length ? [] : id)));
  if (unused.size <= MAX_UNUSED) return services;
  const rest: Service = {
    id: UNUSED,
    name: `${unused.size} more`,
    group: undefined,
    layer: services.some(({ layer }) => layer === 'port' || layer === 'use case') ? 'port' : 'other',
    reached: false,
    entries: [],
    adapters: [],
    dependencies: [],
    faults: [],
  };
  return [...services.filter(({ id }) => !unused.has(id)), rest].map((service) => ({
    ...service,
    dependencies: service.dependencies.filter(({ id }) => !unused.has(id)),
  }));
}

/** A service that is alone in its folder joins the folder above. A group counts if it has several, and is not just a layer. */
function groupsOf(entries: readonly string[], services: readonly Service[]): Map<string, string> {
  const members = new Map<string, Service[]>();
  for (const service of services) append(members, String(service.group), service);
  const modules = new Set(services.flatMap(({ module }) => module ?? []));
  const depthOf = (name: string): number => (modules.has(name) ? 0 : name.split('/').length);
  for (let depth = Math.max(0, ...[...members.keys()].map(depthOf)); depth > 1; depth--) {
    for (const [name, [alone, ...others]] of [...members]) {
      if (!alone || others.length || depthOf(name) !== depth) continue;
      members.delete(name);
      append(members, path.posix.dirname(name), alone);
    }
  }
  const gathers = (folder: string, some: Service[]): boolean => {
    const layers = new Set(some.map(({ layer }) => layer));
    const others = services.filter((one) => !some.includes(one));
    const isLayer = layers.size === 1 && !others.some(({ layer }) => layers.has(layer));
    // What is merely left over in a folder with other groups, or with the entry, has nothing in common.
    const isLeftOver =
      folder === '.' || [...entries, ...others.map(({ group }) => group)].some((one) => one?.startsWith(`${folder}/`));
    return some.filter(({ layer }) => layer !== 'setting').length > 1 && others.length > 0 && !isLayer && !isLeftOver;
  };
  const kept = [...members].filter(([name, some]) => (modules.has(name) ? some.length > 1 : gathers(name, some)));
  /** As little of a folder's path as tells it from the others. */
  const titleOf = (name: string): string => {
    const endings = name.split('/').map((_, index, parts) => parts.slice(-1 - index).join('/'));
    const isClear = (ending: string): boolean =>
      !/^(src|lib|src\/lib)$/.test(ending) &&
      kept.every(([other]) => other === name || !`/${other}`.endsWith(`/${ending}`));
    return (modules.has(name) ? undefined : endings.find(isClear)) ?? name;
  };
  return new Map(kept.flatMap(([name, some]) => some.map(({ id }) => [id, titleOf(name)])));
}
