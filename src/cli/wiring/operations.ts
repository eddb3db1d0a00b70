// What portwire's functions do to the model.
import { ts } from 'ts-morph';
import type { Operation } from './built-ins.js';
import { branch, doubt, emit, type Frame, recordLater } from './frame.js';
import { createUnit, type Registration } from './model.js';
import { demand, opaqueProvider, readProviders } from './providers.js';
import {
  isKey,
  isNothing,
  type Key,
  list,
  operation,
  optionsOf,
  textOf,
  type Token,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from './values.js';

function createToken(multi: boolean): Operation {
  return ([name, provider = UNDEFINED], frame) => {
    const { site } = frame;
    const variable = ts.findAncestor(site, ts.isVariableDeclaration)?.name.getText() ?? '(computed name)';
    const text = textOf(name);
    const hasComputedName = text === undefined;
    const token: Token = { kind: 'token', name: text ?? variable, hasComputedName, node: site, multi, defaults: [] };
    frame.run.state.creations++;
    // What is in doubt about a default matters only if it serves.
    const unit = createUnit();
    token.defaults = readProviders(token, provider, { ...frame, activation: { ...frame.activation, unit } }).map(
      (read) =>
        unit.effects.length
          ? {
              ...read,
              unit: recordLater(frame, (inner) => {
                for (const part of [unit, read.unit()]) emit(inner, { type: 'call', unit: part, awaited: true });
                return UNDEFINED;
              }),
            }
          : read,
    );
    return token;
  };
}

/** Calls `each` for every key that the value may be, and tells whether those are all. */
function forEachKey(value: Value, frame: Frame, each: (key: Key, frame: Frame) => void): boolean {
  const options = optionsOf(value).filter((option) => !isNothing(option));
  for (const key of options.filter(isKey))
    each(key, options.length > 1 ? branch(frame, 'under one of several keys') : frame);
  return options.length > 0 && options.every(isKey);
}

function registration(how: Registration['how']): Operation {
  return ([keys = UNKNOWN, provider = UNKNOWN], frame) => {
    const { state } = frame.run;
    if (how !== 'supply') state.wirings++;
    const attempted = frame.site === frame.tolerated ? branch(frame, 'in a try') : frame;
    const isKnown = forEachKey(keys, attempted, (key, where) => {
      const providers =
        how === 'host'
          ? [opaqueProvider(key, provider, where)]
          : readProviders(key, provider, where, how === 'supply' ? 'scoped' : undefined);
      const { branch: inBranch, module, profile } = where;
      emit(where, {
        type: 'registration',
        how,
        key,
        providers,
        branch: inBranch,
        order: state.wirings,
        epoch: state.epoch,
        module,
        profile,
      });
      state.providers.set(key, [...(state.providers.get(key) ?? []), ...providers]);
      if (how === 'supply') demand(key, where, { lazy: true });
    });
    if (isKnown) return UNDEFINED;
    // tsyringe's own keys are strings as often as not.
    if (how !== 'host')
      doubt(
        frame,
        'UNKNOWN_KEY',
        'The key that is registered here is computed.',
        how === 'contribute' ? undefined : 'registration',
      );
    else if (provider.kind !== 'token') frame.run.escape(provider, frame);
    return UNDEFINED;
  };
}

export const OPERATIONS: Record<string, Operation> = {
  createInjectionToken: createToken(false),
  createMultiToken: createToken(true),
  // All bundles get portwire's own tokens from its one copy.
  createOwnToken: (...args) => Object.assign(createToken(false)(...args), { isShared: true }),
  register: registration('register'),
  contribute: registration('contribute'),
  override: registration('override'),
  registerInScope: registration('supply'),
  registerWithHost: registration('host'),

  inject: ([key = UNKNOWN], frame) => demand(key, frame),
  injectOptional: ([key = UNKNOWN], frame) => demand(key, frame, { optional: true }),
  // A constructor that does not wait for the promise is finished before the service is built.
  injectAsync: ([key = UNKNOWN], frame, awaited) => demand(key, frame, { lazy: !awaited }),
  injectLazy([key = UNKNOWN], frame) {
    demand(key, frame, { lazy: true });
    return optionsOf(key).every(isKey) ? operation('injectNow', key) : UNKNOWN;
  },
  // The lazy demand has asked for a provider already.
  injectNow: ([key = UNKNOWN], frame) => demand(key, frame, { optional: true }),

  isRegistered([keys = UNKNOWN], frame) {
    forEachKey(keys, frame, (key) => frame.activation.guarded.add(key));
    return UNKNOWN;
  },

  decorate([keys = UNKNOWN, decorator = UNKNOWN], frame) {
    const isKnown = forEachKey(keys, frame, (key, where) => {
      const unit = recordLater({ ...where, eager: true, branch: { why: 'while a service is built' } }, (inner) => {
        inner.run.escape(inner.run.call(decorator, [UNKNOWN], where.branch?.why ? branch(inner) : inner, true), inner);
        return UNDEFINED;
      });
      emit(where, { type: 'decoration', key, unit });
    });
    if (!isKnown) doubt(frame, 'UNKNOWN_KEY', 'The key that is decorated here is computed.');
    return UNDEFINED;
  },

  share([key = UNKNOWN], { run: { state } }) {
    if (key.kind !== 'token' && key.kind !== 'class') return key;
    key.isShared = true;
    if (key.kind === 'class' || key.hasComputedName) return key;
    if (!state.sharedTokens.has(key.name)) state.sharedTokens.set(key.name, key);
    return state.sharedTokens.get(key.name) ?? key;
  },

  /** Wraps a page, a route handler or an action of Next.js. */
  route([handler = UNKNOWN], frame) {
    const unit = recordLater({ ...frame, eager: false, branch: { why: 'in a request' } }, (inner) => {
      inner.run.escape(handler, inner);
      return UNDEFINED;
    });
    emit(frame, { type: 'route', unit });
    return handler;
  },

  reset(_, { run: { state } }) {
    state.wirings++;
    state.epoch++;
    state.modules.clear();
    state.providers.clear();
    return UNDEFINED;
  },

  listen([, listener = UNKNOWN, options = UNDEFINED], frame) {
    const hear = (value: Value, where: Frame): void => {
      if (value.kind === 'token' || value.kind === 'class') demand(value, where, { lazy: true });
      else if (value.kind !== 'function' || value.node.parameters.length) where.run.escape(value, where);
      else {
        const unit = recordLater({ ...where, eager: false, branch: { why: 'in a listener' } }, (inner) => {
          const result = inner.run.call(value, [], inner, true);
          if (result.kind === 'namespace') hear(inner.run.member(result, 'default', inner), inner);
          return result;
        });
        emit(where, { type: 'later', unit, present: false });
      }
    };
    hear(listener, frame);
    frame.run.escape(list([options]), frame);
    return UNDEFINED;
  },
};
