// What `portwire graph` shows: the entry, each port with the adapters behind it, and who needs whom.
import path from 'node:path';
import type { Analysis } from '../analyse.js';
import { type Injection, injectionsOf } from '../rules/injections.js';
import { locationOf } from '../source/location.js';
import { relative } from '../source/files.js';
import type { ModelKey, Provider } from '../wiring/model.js';

interface Adapter {
  readonly provider: string;
  readonly implementation: string | undefined;
  readonly lifetime: string;
  readonly isDefault: boolean;
  /** Where it is registered. portwire's own have no place. */
  readonly file?: string;
  readonly line?: number;
}

export interface Service {
  readonly id: string;
  readonly name: string;
  /** Its module, or else its adapter's folder. */
  readonly group: string | undefined;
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
  const ids = new Map(
    [...new Set([...demanded, ...reach.registrations.keys()])].map((key, index) => [key, `s${index + 1}`]),
  );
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
    return {
      id,
      name: key.name,
      group: module ?? folderOf(providers[0]),
      reached: demanded.has(key),
      adapters: providers.map(toAdapter),
      dependencies: dependencies(providers.flatMap(needsOf)),
      faults: errors.filter(({ keys }) => keys.includes(key)).map(({ code, message }) => ({ code, message })),
    };
  });
  const root = {
    id: 's0',
    name: entry,
    group: undefined,
    reached: true,
    adapters: [],
    faults: [],
    dependencies: dependencies(injectionsOf(reach.wiring.roots, true)),
  };
  return { entry, profile, services: [root, ...services] };
}

function toAdapter(provider: Provider): Adapter {
  const { kind, implementation, lifetime, key, site } = provider;
  const { file, line } = locationOf(site);
  const place = site === site.getSourceFile() ? {} : { file, line };
  return { provider: kind, implementation, lifetime, isDefault: !!key.defaults?.includes(provider), ...place };
}

function folderOf(provider: Provider | undefined): string | undefined {
  if (!provider) return undefined;
  const [origin = provider.site] = provider.origins;
  // A token of portwire's own has no place in the user's code, only the entry as a whole.
  return origin === origin.getSourceFile()
    ? 'portwire'
    : relative(path.dirname(origin.getSourceFile().fileName)) || '.';
}

/** The second line of a service's box: what stands behind the port. */
export function caption({ id, name, adapters, faults }: Service): string {
  if (id === 's0') return 'entry';
  const labels = adapters.map(({ provider, implementation, lifetime, isDefault }) => {
    const marks = [
      provider === 'useExisting' || lifetime === 'singleton' ? '' : lifetime,
      isDefault ? 'default' : '',
    ].filter(Boolean);
    return `${implementation && implementation !== name ? implementation : provider}${marks.length ? ` (${marks.join(', ')})` : ''}`;
  });
  return [...new Set(labels)].join(', ') || (faults.length ? 'no provider' : 'nothing registered');
}
