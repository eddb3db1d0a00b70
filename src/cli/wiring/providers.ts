// From the value that was passed as a provider to its place in the model.
import { ts } from 'ts-morph';
import type { Lifetime } from '../../container/recipe.js';
import { branch, doubt, emit, type Frame, record, recordLater } from './frame.js';
import { createUnit, type Demand, type Provider } from './model.js';
import {
  isKey,
  isNothing,
  itemsOf,
  type Key,
  optionsOf,
  type Struct,
  textOf,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from './values.js';

const KINDS = ['useValue', 'useClass', 'useFactory', 'useAsyncFactory', 'useExisting', 'fromScope'];

/** Notes an injection, and gives what it would. */
export function demand(value: Value, frame: Frame, { optional = false, lazy = false } = {}): Value {
  const options = optionsOf(value).filter((option) => !isNothing(option));
  const services = options.map((key): Value => {
    if (!isKey(key)) return UNKNOWN;
    const where = options.length > 1 ? branch(frame) : frame;
    const isGuarded = frame.activation.guarded.has(key) || frame.site === frame.tolerated;
    emit(where, { type: 'demand', key, optional: optional || isGuarded, lazy });
    return { kind: 'service', key };
  });
  if (!options.length || !options.every(isKey))
    doubt(frame, 'UNKNOWN_KEY', 'The key that is injected here is computed.', 'injection');
  return services.length ? union(services) : UNKNOWN;
}

export function readProviders(key: Key, value: Value, frame: Frame, lifetime?: Lifetime): Provider[] {
  return optionsOf(value)
    .filter((option) => !isNothing(option))
    .map((option) => {
      const kind = option.kind === 'object' ? kindOf(option) : undefined;
      if (option.kind === 'object' && kind) return readProvider(key, option, kind, frame, lifetime);
      doubt(frame, 'UNKNOWN_PROVIDER', `The provider of ${key.name} is computed, so what it injects is not known.`);
      return opaqueProvider(key, option, frame);
    });
}

/** A `use…` field that is `undefined` counts only if no other is given. */
function kindOf({ properties }: Struct): string | undefined {
  const present = KINDS.filter((name) => properties.has(name));
  return present.find((name) => !isNothing(properties.get(name) ?? UNDEFINED)) ?? present[0];
}

/** A provider of which only the code that it may run is known. */
export function opaqueProvider(key: Key, value: Value, frame: Frame): Provider {
  const unit = recordLater(frame, (inner) => {
    const source = value.kind === 'object' && value.properties.get('useFactory');
    inner.run.escape(source || value, inner);
    return UNDEFINED;
  });
  return {
    key,
    kind: 'unknown',
    lifetime: 'transient',
    starts: false,
    site: frame.site,
    implementation: undefined,
    declared: [],
    origins: [],
    unit,
  };
}

function readProvider(key: Key, provider: Struct, kind: string, frame: Frame, fixed: Lifetime | undefined): Provider {
  const field = (name: string): Value => provider.properties.get(name) ?? UNDEFINED;
  const source = field(kind);
  const deps = kind === 'useExisting' ? { kind: 'array' as const, items: [source], exact: true } : field('deps');
  const lifetime = fixed ?? lifetimeOf(kind, field, provider.open);
  const eager = textOf(field('eager'));
  const asksForStart =
    kind === 'useAsyncFactory' || !isNothing(field('onStart')) || (kind === 'useValue' && !isNothing(field('onStop')));
  if (kind !== 'useValue' && kind !== 'useExisting' && optionsOf(source).includes(UNKNOWN)) {
    doubt(frame, 'UNKNOWN_PROVIDER', `The ${kind} of ${key.name} is computed, so what it injects is not known.`);
  }

  const declared = createUnit();
  let args: Value[] = [];
  record(declared, frame, (inner) => {
    args =
      deps.kind === 'object'
        ? [{ ...deps, properties: new Map([...deps.properties].map(([name, need]) => [name, demand(need, inner)])) }]
        : itemsOf(deps).map((need) => demand(need, inner));
    return UNDEFINED;
  });

  const result: Provider = {
    key,
    kind,
    lifetime,
    starts: lifetime === 'singleton' && (eager === undefined ? asksForStart : eager === 'true'),
    site: frame.site,
    implementation: kind === 'useExisting' ? undefined : nameOf(source),
    declared: declared.effects.filter((effect): effect is Demand => effect.type === 'demand'),
    origins: kind === 'useExisting' ? [] : originsOf(source),
    unit: recordLater({ ...frame, eager: true, branch: { why: 'while a service is built' } }, (inner) => {
      const { run } = inner;
      inner.activation.unit.effects.push(...declared.effects);
      const isCalled = kind === 'useClass' || kind.endsWith('Factory');
      const value = isCalled
        ? run.call(source, args, inner, kind === 'useAsyncFactory')
        : kind === 'useValue'
          ? source
          : (args[0] ?? UNKNOWN);
      run.state.results.set(result, value);
      result.origins.push(...originsOf(value));
      for (const reached of [value, field('onStart'), field('onStop')]) run.escape(reached, inner);
      return value;
    }),
  };
  return result;
}

/** One that is not known counts as transient, which makes nothing captive that would not be so under any. */
function lifetimeOf(kind: string, field: (name: string) => Value, isOpen: boolean): Lifetime {
  if (kind === 'fromScope' || textOf(field('scope')) !== undefined) return 'scoped';
  const stated = textOf(field('lifetime'));
  if (stated === 'scoped' || stated === 'singleton') return stated;
  return kind === 'useExisting' || isOpen || !isNothing(field('lifetime')) || !isNothing(field('scope'))
    ? 'transient'
    : 'singleton';
}

function nameOf(source: Value): string | undefined {
  if (source.kind === 'class' || source.kind === 'external') return source.name.split('.').at(-1);
  if (source.kind === 'object') return source.type?.name;
  return source.kind === 'function' && ts.isFunctionDeclaration(source.node) ? source.node.name?.text : undefined;
}

function originsOf(value: Value): ts.Node[] {
  return value.kind === 'class' || value.kind === 'function' || value.kind === 'object' ? [value.node] : [];
}
