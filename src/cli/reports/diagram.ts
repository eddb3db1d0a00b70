// What `portwire graph` shows: the entries, each port with the adapters behind it, and who needs whom.
import path from 'node:path';
import { ts } from 'ts-morph';
import type { Analysis } from '../commands/analyse.js';
import { type Injection, injectionsOf } from '../model/injections.js';
import { append, type Reach } from '../model/reach.js';
import { locationOf } from '../project/location.js';
import { relative } from '../project/files.js';
import type { Layer } from '../project/settings.js';
import { aliasOf, type ModelKey, type Provider } from '../model/model.js';
import type { Program } from './findings.js';

export interface Adapter {
  readonly provider: string;
  readonly implementation: string | undefined;
  readonly lifetime: string;
  readonly isDefault: boolean;
  /** Where it is registered. portwire's own have no place. */
  readonly file?: string;
  readonly line?: number;
}

interface DrawnAdapter extends Adapter {
  /** Its `implementation`, or else the name of the class, constant or key that it stands for. */
  readonly name: string | undefined;
  readonly implementedIn: Layer | undefined;
}

/** The id of the box that stands for many registrations which no entry injects. */
export const UNUSED = 'unused';

export interface Service {
  readonly id: string;
  readonly name: string;
  /** Its module, or else its adapter's folder. */
  readonly group: string | undefined;
  readonly module?: string | undefined;
  /** `use case` and `port` are guesses, which stand in for the last four where no layers are declared. */
  readonly layer: 'entry' | 'setting' | 'use case' | 'port' | 'driving adapter' | 'core' | 'driven adapter' | 'other';
  /** The layer of the file that declares its key. */
  readonly declaredIn?: Layer | undefined;
  /** It is no key, but a class that an entry builds. */
  readonly builtWithNew?: true;
  /** False for a registration that no entry injects. */
  readonly reached: boolean;
  /** Those that inject it. */
  readonly entries: readonly string[];
  readonly adapters: readonly DrawnAdapter[];
  /** One that is `deferred` is injected by a method or a callback, not by the construction. */
  readonly dependencies: readonly { readonly id: string; readonly deferred: boolean }[];
  readonly faults: readonly { readonly code: string; readonly message: string; readonly entry: string }[];
}

/** Its own `entry` and `profile` are those of the first entry. */
export interface Diagram extends Program {
  readonly entries: readonly Program[];
  /** The entries themselves come first. */
  readonly services: readonly Service[];
}

/** What one entry adds to a diagram. It holds on to no model, and a service has the same `id` in each part. */
export interface Part extends Program {
  readonly hasLayers: boolean;
  readonly root: Service;
  readonly services: readonly Service[];
}

export function toPart({ entry, profile, reach, findings, layers }: Analysis): Part {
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
  const ids = identitiesOf(new Set([...keys, ...plain]));
  const errors = findings.filter(({ severity }) => severity === 'error');

  const layerOf = (node: ts.Node | undefined): Layer | undefined =>
    isWritten(node) ? layers?.get(node.getSourceFile().fileName) : undefined;
  const draw = (provider: Provider): DrawnAdapter => {
    const origins = originsOf(provider, reach);
    return {
      ...toAdapter(provider),
      name: provider.implementation ?? aliasOf(provider)?.name ?? origins.map(nameOf).findLast(Boolean),
      // What a factory builds counts before the factory.
      implementedIn: origins.map(layerOf).findLast(Boolean),
    };
  };
  const dependencies = (injections: Pick<Injection, 'key' | 'during'>[]): Service['dependencies'] =>
    dependenciesOf(
      injections.flatMap(({ key, during }) => (ids.has(key) ? { id: String(ids.get(key)), deferred: !during } : [])),
    );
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
    const reached = isPlain || demanded.has(key);
    return {
      id,
      name: key.name,
      group: module ?? folderOf(isPlain ? key.node : (providers[0]?.origins[0] ?? providers[0]?.site)),
      module,
      layer: isSetting ? 'setting' : isPlain ? 'use case' : 'port',
      declaredIn: key.isName ? undefined : layerOf(key.node),
      ...(isPlain && { builtWithNew: true }),
      reached,
      entries: reached ? [entry] : [],
      adapters: providers.map(draw),
      dependencies: dependencies(ofEntry.get(key) ?? providers.flatMap(needsOf)),
      faults: errors.filter((error) => error.keys.includes(key)).map(({ code, message }) => ({ code, message, entry })),
    };
  });
  const root: Service = {
    id: entry,
    name: entry,
    group: undefined,
    layer: 'entry',
    reached: true,
    entries: [entry],
    adapters: [],
    faults: [],
    dependencies: dependencies(ofEntry.get(undefined) ?? []),
  };
  return { entry, profile, hasLayers: !!layers, root, services };
}

/** Each entry has its own object for a key, so a key is known by its name, its place, and its turn among those that share both. */
function identitiesOf(keys: Iterable<ModelKey>): Map<ModelKey, string> {
  const counts = new Map<string, number>();
  return new Map(
    [...keys].map((key) => {
      const identity = JSON.stringify([key.name, !key.isName && isWritten(key.node) && locationOf(key.node)]);
      const count = (counts.get(identity) ?? 0) + 1;
      counts.set(identity, count);
      return [key, identity + String(count)];
    }),
  );
}

/** Each once. It is deferred only if it always is. */
export function dependenciesOf(all: Service['dependencies']): Service['dependencies'] {
  const isDeferred = new Map<string, boolean>();
  for (const { id, deferred } of all) isDeferred.set(id, deferred && isDeferred.get(id) !== false);
  return [...isDeferred].map(([id, deferred]) => ({ id, deferred }));
}

/** What is portwire's own has no place in the user's code, only the entry as a whole. */
function isWritten(node: ts.Node | undefined): node is ts.Node {
  return !!node && !ts.isSourceFile(node);
}

/** The code of a provider, or of what it is an alias of. */
function originsOf(provider: Provider, reach: Reach): ts.Node[] {
  const providers = new Set([provider]);
  for (const one of providers) {
    const target = aliasOf(one);
    for (const next of target ? reach.providersOf(target) : []) providers.add(next);
  }
  return [...providers].flatMap(({ origins, choices = [] }) => (origins.length ? origins : choices));
}

/** A class has its own name. An object or a function has that of the constant at the top of a file that holds it. */
function nameOf(origin: ts.Node): string | undefined {
  if (ts.isClassLike(origin)) return origin.name?.text;
  const holder = ts.findAncestor(
    origin.parent,
    (node) => !ts.isAssertionExpression(node) && !ts.isSatisfiesExpression(node),
  );
  return holder && ts.isVariableDeclaration(holder) && ts.isSourceFile(holder.parent.parent.parent)
    ? holder.name.getText()
    : undefined;
}

export function toAdapter(provider: Provider): Adapter {
  const { kind, implementation, key, site } = provider;
  const lifetime = provider.tsyringeLifetime ?? provider.lifetime;
  const { file, line } = locationOf(site);
  const place = isWritten(site) ? { file, line } : {};
  return { provider: kind, implementation, lifetime, isDefault: !!key.defaults?.includes(provider), ...place };
}

function folderOf(origin: ts.Node | undefined): string | undefined {
  if (!origin) return undefined;
  return isWritten(origin) ? relative(path.dirname(origin.getSourceFile().fileName)) || '.' : 'portwire';
}

/** The second line of a service's box: what stands behind the port, or nothing if that has no name of its own. */
export function caption({ id, name, layer, builtWithNew, adapters, faults }: Service): string {
  if (layer === 'entry') return '';
  if (id === UNUSED) return 'registered, not injected';
  if (builtWithNew) return 'built with new';
  if (!adapters.length) return faults.length ? 'no provider' : 'nothing registered';
  const labels = adapters.map((adapter) =>
    [adapter.name !== name && adapter.name, lifetimeOf(adapter) && `(${adapter.lifetime})`].filter(Boolean).join(' '),
  );
  return [...new Set(labels)].filter(Boolean).join(', ');
}

/** Its lifetime, if that is unusual. */
function lifetimeOf({ provider, lifetime }: Adapter): string {
  return provider === 'useExisting' || lifetime === 'singleton' ? '' : lifetime;
}

/** Its class or function, unless that has the name of the key, and what is unusual about it. */
export function describeAdapter(adapter: Adapter, key: string): string {
  const { provider, implementation, isDefault } = adapter;
  const marks = [lifetimeOf(adapter), isDefault ? 'default' : ''].filter(Boolean);
  return `${implementation && implementation !== key ? implementation : provider}${marks.length ? ` (${marks.join(', ')})` : ''}`;
}
