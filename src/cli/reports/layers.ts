// Which layer each service is in, and which band of the picture shows it.
import { append } from '../model/reach.js';
import type { Service } from './diagram.js';

/** From left to right. `outer` is what drives the core from neither layer. Without layers, all but the ends is `services`. */
const BANDS = ['entry', 'outer', 'driving', 'core', 'driven', 'services', 'rest'] as const;

export type Band = (typeof BANDS)[number];

const BAND_OF = {
  entry: 'entry',
  'driving adapter': 'driving',
  core: 'core',
  'driven adapter': 'driven',
  'use case': 'services',
  port: 'services',
  other: 'rest',
  setting: 'rest',
} as const;

/** The services of each band that has any. */
export function bandsOf(services: readonly Service[]): { band: Band; title: string; members: Service[] }[] {
  const { drivers } = sidesOf(services);
  const bandOf = ({ id, layer }: Service): Band => (layer === 'other' && drivers.has(id) ? 'outer' : BAND_OF[layer]);
  return BANDS.flatMap((band) => {
    const members = services.filter((service) => bandOf(service) === band);
    return members.length ? { band, title: titleOf(band, members), members } : [];
  });
}

function titleOf(band: Band, members: readonly Service[]): string {
  const settings = members.filter(({ layer }) => layer === 'setting').length;
  return {
    entry: members.length > 1 ? 'Entries' : 'Entry',
    outer: 'Other',
    driving: 'Driving adapters',
    core: 'Core',
    driven: 'Driven adapters',
    services: 'Services',
    rest: settings === members.length ? 'Settings' : settings ? 'Settings, other' : 'Other',
  }[band];
}

export function withDeclaredLayers(services: readonly Service[]): Service[] {
  const isFixed = ({ layer }: Service): boolean => /^(entry|setting|core)$/.test(layer);
  const withCore = services.map((service): Service => {
    const homes = service.adapters.map(({ implementedIn }) => implementedIn);
    const isCore = service.builtWithNew
      ? service.declaredIn === 'core'
      : homes.includes('core') && !homes.includes('adapters');
    return isCore && !isFixed(service) ? { ...service, layer: 'core' } : service;
  });
  const { needed, drivers } = sidesOf(withCore);
  return withCore.map((service): Service => {
    if (isFixed(service)) return service;
    const { id, adapters, declaredIn } = service;
    // What serves a port of the core from outside it is an adapter, also if it comes from a package or the composition root.
    const isAdapter =
      adapters.some(({ implementedIn }) => implementedIn === 'adapters') ||
      declaredIn === 'adapters' ||
      (declaredIn === 'core' && needed.has(id));
    return { ...service, layer: !isAdapter ? 'other' : drivers.has(id) ? 'driving adapter' : 'driven adapter' };
  });
}

/** What the core needs, directly or not, and what needs the core without being among those. */
function sidesOf(services: readonly Service[]): { needed: Set<string>; drivers: Set<string> } {
  const byId = new Map(services.map((service) => [service.id, service]));
  const users = usersOf(services);
  const core = services.flatMap(({ id, layer }) => (layer === 'core' ? id : []));
  const [needed, drivers] = [new Set(core), new Set(core)];
  for (const id of needed) for (const need of byId.get(id)?.dependencies ?? []) needed.add(need.id);
  for (const id of drivers) for (const user of users.get(id) ?? []) if (!needed.has(user)) drivers.add(user);
  return { needed, drivers };
}

function usersOf(services: readonly Service[]): Map<string, string[]> {
  const users = new Map<string, string[]>();
  for (const { id, dependencies } of services) for (const need of dependencies) append(users, need.id, id);
  return users;
}

/**
 * The `layer` of the JSON where none are declared. It is a guess, so no picture shows it.
 * A use case needs a port, and no adapter needs it. It is its own implementation, has the name of one, or only an entry needs it.
 */
export function withGuessedLayers(services: readonly Service[]): Service[] {
  const byId = new Map(services.map((service) => [service.id, service]));
  const users = usersOf(services.filter(({ layer }) => layer !== 'entry'));
  const stem = (name = ''): string => name.replace(/^I(?=[A-Z])|_|(Impl|Token)$/gi, '').toLowerCase();
  const mayBeOne = ({ id, name, layer, adapters, dependencies }: Service): boolean =>
    layer === 'port' &&
    dependencies.some((need) => byId.get(need.id)?.layer !== 'setting') &&
    (adapters.some(({ implementation }) => stem(implementation) === stem(name)) ||
      /(usecase|interactor|handler|command|query)$/.test(stem(name)) ||
      (!users.has(id) && !/(repository|store|gateway|client|port|transactions?)$/.test(stem(name))));
  const ports = new Set(services.filter((service) => service.layer === 'port' && !mayBeOne(service)));
  for (const { dependencies } of ports) for (const { id } of dependencies) ports.add(byId.get(id) as Service);
  return services.map((service) =>
    service.layer === 'port' && !ports.has(service) ? { ...service, layer: 'use case' } : service,
  );
}
