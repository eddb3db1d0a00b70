// What `portwire graph` shows: the entry, each port with the adapters behind it, and who needs whom.
import path from 'node:path';
import type { ts } from 'ts-morph';
import type { Analysis } from '../commands/analyse.js';
import { type Injection, injectionsOf } from '../model/injections.js';
import { append } from '../model/reach.js';
import { locationOf } from '../project/location.js';
import { relative } from '../project/files.js';
import type { ModelKey, Provider } from '../model/model.js';

export interface Adapter {
  readonly provider: string;
  readonly implementation: string | undefined;
  readonly lifetime: string;
  readonly isDefault: boolean;
  /** Where it is registered. portwire's own have no place. */
  readonly file?: string;
  readonly line?: number;
}

/** From the outside in, and out again. */
export const LAYERS = ['entry', 'use case', 'port', 'setting'] as const;

/** The id of the box that stands for many registrations which the entry does not inject. */
export const UNUSED = 'unused';

export interface Service {
  readonly id: string;
  readonly name: string;
  /** Its module, or else its adapter's folder. */
  readonly group: string | undefined;
  readonly module?: string | undefined;
  readonly layer: (typeof LAYERS)[number];
  /** False for a registration that this entry never injects. */
  readonly reached: boolean;
  readonly adapters: readonly Adapter[];
  /** One that is `deferred` is injected by a method or a callback, not by the construction. */
  readonly dependencies: readonly { readonly id: string; readonly deferred: boolean }[];
  readonly faults: readonly { readonly code: string; readonly message: string }[];
}

export interface Diagram {
  readonly entry: string;
  readonly profile: string | undefined;
  /** The first is the entry itself. */
  readonly services: readonly Service[];
}

export function toDiagram({ entry, profile, reach, findings }: Analysis): Diagram {
  const demanded = reach.demandedKeys();
  const keys = new Set([...demanded, ...reach.registrations.keys()]);
  const ofEntry = new Map<ModelKey | undefined, Pick<Injection, 'key' | 'during'>[]>();
  // A class that the entry builds with `new` has a box, if it injects anything.
  for (const { key, during, owners } of injectionsOf(reach.wiring.roots, true)) {
    const chain = [...owners.filter((owner) => !keys.has(owner)), key];
    chain.forEach((next, index) => {
      append(ofEntry, chain[index - 1], { key: next, during });
    });
  }
  const plain = [...ofEntry.keys()].filter((key) => key !== undefined);
  const ids = new Map([...keys, ...plain].map((key, index) => [key, `s${index + 1}`]));
  const errors = findings.filter(({ severity }) => severity === 'error');

  const dependencies = (injections: Pick<Injection, 'key' | 'during'>[]): Service['dependencies'] => {
    const deferred = new Map<ModelKey, boolean>();
    for (const { key, during } of injections) deferred.set(key, !during && deferred.get(key) !== false);
    return [...deferred].flatMap(([key, isDeferred]) =>
      ids.has(key) ? [{ id: String(ids.get(key)), deferred: isDeferred }] : [],
    );
  };
  const needsOf = (provider: Provider): Pick<Injection, 'key' | 'during'>[] =>
    reach.built.has(provider)
      ? injectionsOf(reach.constructionOf(provider), true)
      : provider.declared.map(({ key }) => ({ key, during: true }));

  const services = [...ids].map(([key, id]): Service => {
    const providers = reach.providersOf(key);
    const module = reach.registrations.get(key)?.find((registration) => registration.module)?.module;
    const isPlain = !keys.has(key);
    const isSetting =
      (key.name === 'Config' && !!key.isShared) || (providers.length > 0 && providers.every((one) => one.isSetting));
    return {
      id,
      name: key.name,
      group: module ?? folderOf(isPlain ? key.node : (providers[0]?.origins[0] ?? providers[0]?.site)),
      module,
      layer: isSetting ? 'setting' : isPlain ? 'use case' : 'port',
      reached: isPlain || demanded.has(key),
      adapters: providers.map(toAdapter),
      dependencies: dependencies(ofEntry.get(key) ?? providers.flatMap(needsOf)),
      faults: errors.filter((error) => error.keys.includes(key)).map(({ code, message }) => ({ code, message })),
    };
  });
  const root: Service = {
    id: 's0',
    name: entry,
    group: undefined,
    layer: 'entry',
    reached: true,
    adapters: [],
    faults: [],
    dependencies: dependencies(ofEntry.get(undefined) ?? []),
  };
  return { entry, profile, services: withUseCases([root, ...services]) };
}

/** A use case needs a port, and no adapter needs it. It is its own implementation, has the name of one, or only the entry needs it. */
function withUseCases(services: Service[]): Service[] {
  const byId = new Map(services.map((service) => [service.id, service]));
  const users = new Map<string, Service[]>();
  for (const service of services.slice(1)) for (const { id } of service.dependencies) append(users, id, service);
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

export function toAdapter(provider: Provider): Adapter {
  const { kind, implementation, key, site } = provider;
  const lifetime = provider.tsyringeLifetime ?? provider.lifetime;
  const { file, line } = locationOf(site);
  const place = site === site.getSourceFile() ? {} : { file, line };
  return { provider: kind, implementation, lifetime, isDefault: !!key.defaults?.includes(provider), ...place };
}

function folderOf(origin: ts.Node | undefined): string | undefined {
  if (!origin) return undefined;
  // A token of portwire's own has no place in the user's code, only the entry as a whole.
  return origin === origin.getSourceFile()
    ? 'portwire'
    : relative(path.dirname(origin.getSourceFile().fileName)) || '.';
}

/** The second line of a service's box: what stands behind the port. */
export function caption({ id, name, layer, adapters, faults }: Service): string {
  if (id === 's0') return 'entry';
  if (id === UNUSED) return 'registered, not injected';
  if (layer === 'use case' && !adapters.length) return 'built with new';
  const labels = adapters.map((adapter) => describeAdapter(adapter, name));
  return [...new Set(labels)].join(', ') || (faults.length ? 'no provider' : 'nothing registered');
}

/** Its class or function, unless that has the name of the key, and what is unusual about it. */
export function describeAdapter({ provider, implementation, lifetime, isDefault }: Adapter, key: string): string {
  const marks = [
    provider === 'useExisting' || lifetime === 'singleton' ? '' : lifetime,
    isDefault ? 'default' : '',
  ].filter(Boolean);
  return `${implementation && implementation !== key ? implementation : provider}${marks.length ? ` (${marks.join(', ')})` : ''}`;
}
