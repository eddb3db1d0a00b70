// From what tsyringe's `register` is given to a registration of the model.
import { branch, changed, doubt, type Frame, hasNotThrown } from '../../interpreter/frame.js';
import {
  isNothing,
  type Key,
  optionsOf,
  propertyOf,
  textOf,
  UNDEFINED,
  type Value,
} from '../../interpreter/values/values.js';
import { ASKER, type Container } from '../../model/containers.js';
import type { Demand, Provider } from '../../model/model.js';
import { emitRegistration } from '../portwire/operations.js';
import { isData, nameOf, opaqueProvider, originsOf } from '../portwire/providers.js';
import { forEachTsyringeKey } from './keys.js';
import { build, createProvider, resolve } from './resolve.js';

/** By the numbers of tsyringe's `Lifecycle`. */
const LIFETIMES = ['transient', 'singleton', 'resolution-scoped', 'container-scoped'];

const KINDS = ['useValue', 'useToken', 'useClass', 'useFactory'];

export interface Target {
  readonly container: Container;
  /** What a factory is given. */
  readonly asker: Value;
}

export function register(keys: Value, provider: Value, lifecycle: Value, target: Target, outer: Frame): void {
  const frame = branch(outer, hasNotThrown(outer));
  const { state } = frame.run;
  const { container } = target;
  state.wirings++;
  forEachTsyringeKey(keys, frame, 'registered', (key, where, place) => {
    const providers = optionsOf(provider).map(({ value, when }) =>
      readProvider(key, value, lifecycle, target, changed(branch(where, when), { site: place })),
    );
    // The last registration wins.
    if (where.path.all === true)
      state.providers.set(key, state.providers.get(key)?.filter((one) => one.container !== container) ?? []);
    emitRegistration(where, {
      how: 'tsyringe',
      key,
      place,
      providers,
      container,
      isOfRequest: false,
      hasOptions: false,
    });
    return UNDEFINED;
  });
}

function readProvider(key: Key, given: Value, lifecycle: Value, { container, asker }: Target, frame: Frame): Provider {
  const kind =
    given.kind === 'object'
      ? (KINDS.find((name) => !isNothing(propertyOf(given, name))) ?? KINDS.find((name) => given.properties.has(name)))
      : 'useClass';
  const source = given.kind === 'object' ? propertyOf(given, String(kind)) : given;
  const isCalled = kind === 'useClass' || kind === 'useFactory';
  if (!kind || (isCalled && optionsOf(source).some(({ value }) => value.kind === 'unknown' && !value.unread)))
    doubt(frame, 'UNKNOWN_PROVIDER', `The provider of ${key.name} is computed, so what it injects is not known.`);
  if (!kind) return { ...opaqueProvider(key, given, frame), container };

  const cached = source.kind === 'operation' && source.name === 'tsyringe.cached' ? source.bound : undefined;
  const code = cached?.[1] ?? source;
  const declared: Demand[] = [];
  const fields = {
    kind: kind === 'useToken' ? 'useExisting' : kind,
    container,
    declared,
    tsyringeLifetime: kind === 'useValue' ? 'singleton' : LIFETIMES[Number(textOf(cached?.[0] ?? lifecycle) ?? 0)],
    implementation: kind === 'useToken' ? undefined : nameOf(code),
    origins: kind === 'useToken' ? [] : optionsOf(code).flatMap(({ value }) => originsOf(value)),
  };
  return createProvider(key, frame, fields, (inner, provider) => {
    if (kind === 'useClass') return build(source, inner);
    if (kind === 'useToken') {
      const service = resolve(source, ASKER, inner);
      declared.push(...inner.activation.unit.effects.filter((effect) => effect.type === 'demand'));
      return service;
    }
    const value = kind === 'useValue' ? source : inner.run.call(code, [asker], inner);
    provider.isSetting = isData(value);
    provider.origins.push(...originsOf(value));
    return value;
  });
}
