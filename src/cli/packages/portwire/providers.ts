// From the value that was passed as a provider to its place in the model, and from a key to what it gives.
import { ts } from 'ts-morph';
import type { Lifetime } from '../../../container/recipe.js';
import { anyOf, type Condition, expectationOf } from '../../model/conditions.js';
import { capped } from '../../meter.js';
import { isLibrary } from '../library.js';
import { HARMLESS } from '../../project/resolution.js';
import { requireNoArguments } from './arguments.js';
import { branch, changed, doubt, emit, type Frame, record, recordLater } from '../../interpreter/frame.js';
import { createUnit, type Demand, type Effect, type Provider } from '../../model/model.js';
import { placeOfKey } from './place-of-key.js';
import {
  ABSENT,
  choose,
  isKey,
  isNothing,
  isOpaque,
  type Key,
  list,
  mapOptions,
  optionalText,
  optionsOf,
  resolved,
  type Struct,
  textOf,
  UNDEFINED,
  union,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';

const KINDS = ['useValue', 'useClass', 'useFactory', 'useAsyncFactory', 'useExisting', 'fromScope'];

/** Calls `each` for every key that the value may be. `verb` says what is done with it, for the note if that is not all. */
export function forEachKey(
  value: Value,
  frame: Frame,
  verb: string | undefined,
  each: (key: Key, frame: Frame) => Value,
): Value {
  const hasExpected =
    value.kind === 'union' && value.options.some((option) => isKey(option.value) && expectationOf(option.when));
  return mapOptions(value, (option, when) => {
    // A cache of keys is not expected to have lost one.
    if (hasExpected && expectationOf(when) === false) return unknown();
    const where = branch(frame, when);
    if (option.kind === 'class') frame.run.state.classKeyUses++;
    if (isKey(option)) return each(option, where);
    const hides = ({ registered: 'registration', injected: 'injection' } as const)[String(verb)];
    const needsLostKey = isOpaque(option) && option.parameter === 'probe';
    if (verb && !(isNothing(option) && when !== true))
      doubt(where, 'UNKNOWN_KEY', `The key that is ${verb} here is computed.`, { hides, needsLostKey });
    return unknown();
  });
}

/** Notes an injection, and gives what it would. */
export function demand(
  value: Value,
  frame: Frame,
  { optional = false, lazy = false, starts }: Partial<Pick<Demand, 'optional' | 'lazy' | 'starts'>> = {},
): Value {
  return forEachKey(value, frame, 'injected', (key, where) => {
    const condition = starts && where.path.all;
    emit(where, { type: 'demand', key, place: placeOfKey(key, where), optional, lazy, starts, condition });
    const service: Value = { kind: 'service', key };
    return optional && !(key.kind === 'token' && (key.multi || key.defaults.length))
      ? choose(isProvided(key, where), service, UNDEFINED)
      : service;
  });
}

/** Whether one of the registrations so far has been made. */
export function isProvided(key: Key, frame: Frame): Condition {
  return anyOf(
    capped(frame.run.state.providers.get(key) ?? [], 100, 'registrations of one key').map(({ when }) => when),
  );
}

/** The value with each service replaced by what its provider makes. */
export function settle(value: Value, frame: Frame): Value {
  if (!optionsOf(value).some((option) => option.value.kind === 'service')) return value;
  const { providers, implicit, results, externals, budget } = frame.run.state;
  return mapOptions(value, (option) => {
    if (option.kind !== 'service') return option;
    const { key } = option;
    const stranger = externals.get(key) ?? unknown();
    externals.set(key, stranger);
    const candidates = providers.get(key) ?? (key.kind === 'token' ? key.defaults : [implicit.get(key) ?? []].flat());
    if (!candidates.length || candidates.length > 8 || !budget.hasRoomForCall || (key.kind === 'token' && key.multi))
      return stranger;
    return union(
      candidates.map((provider) => {
        provider.unit();
        // An alias gives a service in turn, and aliases may go in a circle.
        const result = results.get(provider);
        results.delete(provider);
        budget.depth++;
        const instance = result ? settle(result, frame) : stranger;
        budget.depth--;
        if (result) results.set(provider, result);
        return { value: instance, when: provider.when };
      }),
    );
  });
}

export function readProviders(key: Key, value: Value, outer: Frame, lifetime?: Lifetime): Provider[] {
  return optionsOf(value)
    .filter((option) => !isNothing(option.value))
    .flatMap(({ value: option, when }) => {
      const frame = branch(outer, when);
      const kind = option.kind === 'object' ? kindOf(option) : undefined;
      if (option.kind === 'object' && kind)
        return optionsOf(option.properties.get('lifetime') ?? UNDEFINED).map((one) =>
          readProvider(key, option, kind, one.value, branch(frame, one.when), lifetime),
        );
      doubt(frame, 'UNKNOWN_PROVIDER', `The provider of ${key.name} is computed, so what it injects is not known.`, {
        hides: undefined,
      });
      return opaqueProvider(key, option, frame);
    });
}

/** A `use…` field that is `undefined` counts only if no other is given. */
function kindOf({ properties }: Struct): string | undefined {
  const present = KINDS.filter((name) => properties.has(name));
  return present.find((name) => !isNothing(properties.get(name) ?? UNDEFINED)) ?? present[0];
}

/** Records what runs while a service is built. */
export function recordConstruction(frame: Frame, body: (inner: Frame) => unknown): Provider['unit'] {
  const runs = { caller: 'callback', why: 'while a service is built', isConstruction: true } as const;
  return recordLater(changed(frame, { mode: 'eager' }), runs, body);
}

/** A provider of which only the code that it may run is known. */
export function opaqueProvider(key: Key, value: Value, frame: Frame): Provider {
  const source = (value.kind === 'object' && value.properties.get('useFactory')) || value;
  const unit = recordConstruction(frame, (inner) => {
    inner.run.escape(source, inner, 'passed', 'once');
  });
  const { site, path } = frame;
  return {
    key,
    kind: 'unknown',
    lifetime: 'transient',
    when: path.all,
    starts: false,
    mustWait: false,
    site,
    implementation: undefined,
    declared: [],
    origins: [],
    unit,
  };
}

/** `stated` is one of the values that its `lifetime` may have. */
function readProvider(
  key: Key,
  provider: Struct,
  kind: string,
  stated: Value,
  frame: Frame,
  fixed: Lifetime | undefined,
): Provider {
  const field = (name: string): Value => {
    const value = name === 'lifetime' ? stated : (provider.properties.get(name) ?? ABSENT);
    if (value.kind === 'union') return union(value.options.filter((option) => option.value !== ABSENT));
    return value === ABSENT ? UNDEFINED : value;
  };
  const [source, onStart, onStop] = [field(kind), field('onStart'), field('onStop')];
  const deps = kind === 'useExisting' ? list([source]) : field('deps');
  const lifetime = fixed ?? lifetimeOf(kind, field, provider.open);
  const eager = textOf(field('eager'));
  const asksForStart = kind === 'useAsyncFactory' || !isNothing(onStart) || (kind === 'useValue' && !isNothing(onStop));
  const isCalled = kind === 'useClass' || kind.endsWith('Factory');
  for (const { value, when } of isCalled ? optionsOf(source) : []) {
    if (value.kind === 'unknown' && !value.unread)
      doubt(
        branch(frame, when),
        'UNKNOWN_PROVIDER',
        `The ${kind} of ${key.name} is computed, so what it injects is not known.`,
        { needsLostKey: value.parameter === 'probe' },
      );
  }

  const hasNoDeps = isNothing(deps) || (deps.kind === 'array' && !deps.items.length);
  if (kind === 'useClass' && hasNoDeps && !provider.open) requireNoArguments(key, source, frame);

  const { args, effects: declared } = isNothing(deps) ? NO_DEPS : demandAll(deps, frame);

  const result: Provider = {
    key,
    kind,
    lifetime,
    scopeName: optionalText(field('scope')),
    when: frame.path.all,
    starts: lifetime === 'singleton' && (eager === undefined ? asksForStart : eager === 'true'),
    mustWait:
      (kind === 'useAsyncFactory' || onStart.kind === 'function' || onStart.kind === 'external') &&
      (lifetime !== 'transient' || textOf(stated) === lifetime),
    site: placeOfKey(key, frame),
    implementation: kind === 'useExisting' ? undefined : nameOf(source),
    declared: declared.filter((effect): effect is Demand => effect.type === 'demand'),
    origins: kind === 'useExisting' ? [] : originsOf(source),
    choices: isCalled && source.kind === 'union' ? source.options.flatMap(({ value }) => originsOf(value)) : [],
    unit: recordConstruction(frame, (inner) => {
      const { run } = inner;
      for (const effect of declared) inner.activation.unit.effects.push(effect);
      const build = (one: Value, when: Condition): Value => {
        const isSupplied = one.kind === 'class' && one.isInjectable && !args.length;
        const supplied = isSupplied && run.operate('tsyringe.arguments', [one], inner, false);
        const given = supplied && supplied.kind === 'array' ? supplied.items.map(({ value }) => value) : args;
        return run.call(one, given, branch(inner, when), kind === 'useAsyncFactory');
      };
      const made = isCalled ? mapOptions(source, build) : kind === 'useValue' ? source : (args[0] ?? unknown());
      const value = kind === 'useAsyncFactory' ? resolved(made) : made;
      if (kind !== 'fromScope') run.state.results.set(result, value);
      result.isSetting = isData(value);
      result.origins.push(...originsOf(value));
      run.escape(value, inner, 'kept');
      if (onStart.kind === 'function') {
        const runs = { caller: 'callback', why: 'in an onStart' } as const;
        result.onStart = recordLater(changed(inner, { mode: 'later' }), runs, (hook) =>
          run.call(onStart, [value, unknown({ unread: HARMLESS })], hook, true),
        );
        emit(inner, { type: 'later', unit: result.onStart, how: 'given' });
      } else run.escape(onStart, inner, 'passed', 'once');
      run.escape(onStop, inner, 'passed', 'once');
    }),
  };
  return result;
}

const NO_DEPS = { args: [], effects: [] };

/** The arguments that `deps` stands for, and what it takes to get them. */
function demandAll(deps: Value, frame: Frame): { args: Value[]; effects: Effect[] } {
  const unit = createUnit();
  const args = record(unit, frame, (inner): Value[] => {
    if (deps.kind === 'object')
      return [
        { ...deps, properties: new Map([...deps.properties].map(([name, need]) => [name, demand(need, inner)])) },
      ];
    const needs = inner.run.operate('items', [deps], inner, false);
    return needs.kind === 'array' ? needs.items.map(({ value, when }) => demand(value, branch(inner, when))) : [];
  });
  return { args, effects: unit.effects };
}

/** Whether it is texts, numbers and settings, and nothing that can be called. */
export function isData(value: Value, depth = 3): boolean {
  if (value.kind === 'union') return value.options.every((option) => isData(option.value, depth));
  if (value.kind !== 'object')
    return value.kind === 'literal' || (isOpaque(value) && (!!value.variable || !!value.isSetting) && !value.expected);
  return (
    !value.type &&
    depth > 0 &&
    value.properties.size > 0 &&
    [...value.properties.values()].slice(0, 50).every((part) => isData(part, depth - 1))
  );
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

export function nameOf(source: Value): string | undefined {
  if (source.kind === 'union')
    return source.options.flatMap(({ value }) => nameOf(value) ?? []).join(' or ') || undefined;
  if (source.kind === 'class' || source.kind === 'external') return source.name.split('.').at(-1);
  if (source.kind === 'object') return source.type?.name;
  return source.kind === 'function' && ts.isFunctionDeclaration(source.node) ? source.node.name?.text : undefined;
}

export function originsOf(value: Value): ts.Node[] {
  return 'properties' in value && !isLibrary(value.node.getSourceFile().fileName) ? [value.node] : [];
}
