// What portwire's functions do to the model.
import { ts } from 'ts-morph';
import { and, is, TRUTHY } from '../../model/conditions.js';
import { GLOBAL } from '../../model/containers.js';
import { touches } from '../../interpreter/values/contents.js';
import { cached } from '../../project/cache.js';
import type { Operation } from '../package.js';
import { callAsStranger } from '../../interpreter/calls/escape.js';
import {
  branch,
  changed,
  emit,
  emitCall,
  type Frame,
  hasNotThrown,
  record,
  recordLater,
} from '../../interpreter/frame.js';
import { createUnit, type ModelKey, type Registration, type Unit } from '../../model/model.js';
import { placeOfKey } from './place-of-key.js';
import { demand, forEachKey, isProvided, nameOf, readProviders, recordConstruction } from './providers.js';
import {
  ALWAYS,
  fromTruth,
  isKey,
  isNothing,
  type Key,
  operation,
  optionalText,
  optionsOf,
  promise,
  resolved,
  textOf,
  type Token,
  UNDEFINED,
  unknown,
  type Value,
  withOwnScope,
} from '../../interpreter/values/values.js';

function createToken(multi: boolean): Operation {
  return ([name, provider = UNDEFINED], frame) => {
    const { site } = frame;
    const text = textOf(name);
    const variable = (): string => ts.findAncestor(site, ts.isVariableDeclaration)?.name.getText() ?? '(computed name)';
    const token: Token = {
      kind: 'token',
      name: text ?? variable(),
      hasComputedName: text === undefined,
      node: site,
      multi,
      defaults: [],
    };
    frame.run.state.creations++;
    frame.run.state.tokenNames.add(token.name);
    // What is in doubt about a default matters only if it serves.
    const doubts = createUnit();
    const where = changed(frame, { path: ALWAYS, when: true, activation: { ...frame.activation, unit: doubts } });
    token.defaults = readProviders(token, provider, where).map((read) => {
      const unit = recordConstruction(where, (inner) => {
        for (const part of [doubts, read.unit()]) emitCall(inner, part, true);
      });
      return doubts.effects.length ? { ...read, unit } : read;
    });
    return token;
  };
}

function registration(how: Registration['how']): Operation {
  return ([keys = unknown(), provider = unknown(), options], outer) => {
    const frame = branch(outer, hasNotThrown(outer));
    const { run } = frame;
    const { state } = run;
    if (how !== 'supply') state.wirings++;
    const verb = how === 'contribute' ? 'contributed to' : 'registered';
    if (!optionsOf(keys).every(({ value }) => isKey(value)) && provider.kind !== 'token')
      run.escape(provider, frame, 'kept', 'once');
    forEachKey(keys, frame, verb, (key, where) => {
      emitRegistration(where, {
        how,
        key,
        providers: readProviders(key, provider, where, how === 'supply' ? 'scoped' : undefined),
        place: placeOfKey(key, where),
        isOfRequest: where.isInScope || comesFromRequest(provider),
        hasOptions: !!options,
      });
      return how === 'supply' ? demand(key, where, { lazy: true }) : UNDEFINED;
    });
    return UNDEFINED;
  };
}

export function emitRegistration(
  frame: Frame,
  fields: Pick<Registration, 'how' | 'providers' | 'place' | 'isOfRequest' | 'hasOptions' | 'container'> & { key: Key },
): void {
  const { again, module, profile, path, run } = frame;
  const { wirings: order, epoch, overlap, providers } = run.state;
  emit(frame, {
    type: 'registration',
    ...fields,
    turn: overlap.turn,
    condition: path.all,
    again,
    order,
    epoch,
    module,
    profile,
  });
  const known = providers.get(fields.key) ?? [];
  if (frame.mode !== 'probe' && !again && fields.providers.length)
    providers.set(fields.key, known.length > 100 ? known : [...known, ...fields.providers]);
}

function comesFromRequest(value: Value, depth = 3): boolean {
  if (value.kind === 'object')
    return depth > 0 && [...value.properties.values()].some((part) => comesFromRequest(part, depth - 1));
  return optionsOf(value).some((option) => option.value.kind === 'unknown' && option.value.origin === 'request');
}

/** One with no key is read for each key, so that it can tell them apart. */
function decoration(decorator: Value, key: Key | undefined, frame: Frame): Value {
  frame.run.state.wirings++;
  const unitWith = (args: Value[]): (() => Unit) =>
    recordConstruction(frame, (inner) => {
      const placed = changed(inner, { when: frame.mode === 'eager' ? frame.path.all : frame.when });
      inner.run.escape(inner.run.call(decorator, args, placed, true), inner, 'kept');
    });
  const isAlike = !!key || !touches([decorator], frame);
  const shared = unitWith([unknown()]);
  const unitOf = cached((one: ModelKey) => (isAlike ? shared : unitWith([unknown(), one as Key])));
  const place = key ? placeOfKey(key, frame) : frame.site;
  emit(frame, { type: 'decoration', key, place, name: nameOf(decorator), unitFor: (one) => unitOf(one)() });
  return UNDEFINED;
}

/** Registrations begin afresh, but for those in tsyringe's global container. */
const forget: Operation = (_, { run: { state }, mode }) => {
  state.wirings++;
  if (mode === 'probe') return UNDEFINED;
  state.epoch++;
  state.modules.clear();
  for (const [key, all] of state.providers) {
    const kept = all.filter(({ container }) => container === GLOBAL);
    if (kept.length) state.providers.set(key, kept);
    else state.providers.delete(key);
  }
  return UNDEFINED;
};

export const OPERATIONS: Record<string, Operation> = {
  createInjectionToken: createToken(false),
  createMultiToken: createToken(true),
  // All bundles get portwire's own tokens from its one copy.
  createOwnToken: (...args) => Object.assign(createToken(false)(...args), { isShared: true }),
  register: registration('register'),
  contribute: registration('contribute'),
  override: registration('override'),
  registerInScope: registration('supply'),

  inject: ([key = unknown()], frame) => demand(key, frame),
  injectOptional: ([key = unknown()], frame) => demand(key, frame, { optional: true }),
  // A constructor that does not wait for the promise is finished before the service is built.
  injectAsync: ([key = unknown()], frame, awaited) => promise(demand(key, frame, { lazy: !awaited, starts: 'itself' })),
  injectLazy([key = unknown()], frame) {
    demand(key, frame, { lazy: true });
    return optionsOf(key).every(({ value }) => isKey(value)) ? operation('injectNow', key) : unknown();
  },
  // The lazy demand has asked for a provider already.
  injectNow: ([keys = unknown()], frame) =>
    forEachKey(
      keys,
      frame,
      undefined,
      (key, where) => (demand(key, where, { optional: true }), { kind: 'service', key }),
    ),

  isRegistered: ([keys = unknown()], frame) =>
    forEachKey(keys, frame, undefined, (key, where) => {
      const answer = isProvided(key, where);
      emit(where, { type: 'question', key, answer });
      return fromTruth(answer);
    }),
  hasScope: (_, { run }) => fromTruth(and(run.state.opensScope, is({ expected: TRUTHY, isAboutScope: true }))),
  /** With no work, it says that a framework opens scopes. `kind` is the `scope` of its unit. */
  openScope([work = UNDEFINED, kind, name = UNDEFINED], frame, awaited) {
    const { state } = frame.run;
    state.mayOpenScope = true;
    state.scopeNames.add(textOf(name));
    if (frame.mode !== 'probe') state.opensScope.cases[0] = true;
    const unit: Unit = {
      ...createUnit(),
      scope: (textOf(kind) ?? 'any') as Unit['scope'],
      scopeName: optionalText(name),
    };
    const value = record(unit, changed(frame, { isInScope: true }), (inner) => inner.run.call(work, [], inner, true));
    emit(frame, { type: 'call', unit, awaited });
    return value;
  },
  bindScope: ([work = UNDEFINED]) => withOwnScope(work),

  decorate: ([keys = unknown(), decorator = unknown()], frame) =>
    forEachKey(keys, frame, 'decorated', (key, where) => decoration(decorator, key, where)),
  decorateAll: ([decorator = unknown()], frame) => decoration(decorator, undefined, frame),

  share([key = unknown()], { run: { state } }) {
    if (key.kind !== 'token' && key.kind !== 'class') return key;
    key.isShared = true;
    if (key.kind === 'class' || key.hasComputedName) return key;
    if (!state.sharedTokens.has(key.name)) state.sharedTokens.set(key.name, key);
    return state.sharedTokens.get(key.name) ?? key;
  },

  /** Wraps a page, a route handler or an action of Next.js. */
  route([handler = unknown()], frame) {
    const unit = recordLater(changed(frame, { mode: 'later' }), { caller: 'handler', why: 'in a request' }, (inner) => {
      inner.run.escape(handler.kind === 'function' ? callAsStranger(handler, inner, 'once') : handler, inner, 'passed');
    });
    emit(frame, { type: 'route', unit });
    return withOwnScope(handler);
  },

  /** Runs a function after the top level, and before the exports. */
  beforeRequests([work = UNDEFINED], frame) {
    if (frame.mode !== 'eager') return frame.run.call(work, [], frame, true);
    frame.run.state.beforeRequests.push({ work, frame });
    return UNDEFINED;
  },

  forget,
  reset(args, frame, awaited) {
    emit(frame, { type: 'reset' });
    return forget(args, frame, awaited);
  },

  listen([, listener = unknown(), options = UNDEFINED], frame) {
    const debounce = frame.run.member(options, 'debounce', frame);
    const hear = (value: Value, where: Frame): void => {
      if (value.kind === 'token' || value.kind === 'class') demand(value, where, { lazy: true, starts: 'itself' });
      else if (value.kind !== 'function') where.run.escape(value, where, 'passed');
      else {
        where.run.state.usedByProgram.add(value.node);
        const runs = { caller: 'callback', why: 'in a listener' } as const;
        const unit = recordLater(changed(where, { mode: 'later' }), runs, (inner) => {
          // A debounced listener gets a scope of its own.
          if (textOf(debounce) !== undefined) inner.activation.unit.scope = 'detached';
          const result = resolved(callAsStranger(value, inner, value.node.parameters.length ? undefined : 'once'));
          if (result.kind === 'namespace') hear(inner.run.member(result, 'default', inner), inner);
        });
        emit(where, { type: 'later', unit, how: 'given' });
      }
    };
    frame.run.state.mayOpenScope ||= !isNothing(debounce);
    hear(listener, frame);
    frame.run.escape(options, frame, 'passed');
    return UNDEFINED;
  },
};
