// What tsyringe's containers and decorators do to the model.
import { branch, doubt, emit, type Frame, idOf } from '../../interpreter/frame.js';
import { itemsOf } from '../../interpreter/values/lists.js';
import {
  ALWAYS,
  type Class,
  fromTruth,
  isNothing,
  list,
  literal,
  operation,
  promise,
  struct,
  textOf,
  UNDEFINED,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';
import { anyOf } from '../../model/conditions.js';
import { ASKER, type Container, GLOBAL, PORTWIRE, withParents } from '../../model/containers.js';
import type { Operation, Package } from '../package.js';
import { callSymbol, forEachTsyringeKey, isName } from './keys.js';
import { register } from './register.js';
import { argumentsOf, describeParameter, type Parameter, resolve } from './resolve.js';

const SINGLETON = literal(1);
const CONTAINER_SCOPED = literal(3);

const containers = new WeakMap<Value, Container>();

/** The program's value for a container. There is one for each `id`. */
function valueOf(container: Container, { run: { state }, site }: Frame, id: unknown = container): Value {
  const known = state.externals.get(id);
  if (known) return known;
  const value: Value = { ...struct(site, ALWAYS), role: 'container' };
  state.externals.set(id, value);
  containers.set(value, container);
  return value;
}

function registerIn(container: Container, frame: Frame, keys: Value, provider: Value, lifecycle = UNDEFINED): void {
  register(
    keys,
    provider,
    lifecycle,
    { container: container === ASKER ? GLOBAL : container, asker: valueOf(ASKER, frame) },
    frame,
  );
}

function option(options: Value, name: string, frame: Frame): Value {
  return frame.run.member(options, name, frame);
}

/** A name stands for another key, and all else for a class. */
function classOrAlias(target: Value, { site, path }: Frame): Value {
  return isName(target) || target.kind === 'token' ? struct(site, path, { useToken: target }) : target;
}

/** A method of a container. One that gives nothing gives the container. */
function method(run: (container: Container, args: Value[], frame: Frame) => Value | undefined): Operation {
  return ([owner = UNDEFINED, ...args], frame) => run(containers.get(owner) ?? GLOBAL, args, frame) ?? owner;
}

function registering(read: (args: Value[], frame: Frame) => [provider: Value, lifecycle?: Value]): Operation {
  return method((container, args, frame) => {
    registerIn(container, frame, args[0] ?? unknown(), ...read(args, frame));
    return undefined;
  });
}

const intercept = method((_, [, callback = UNDEFINED], frame) => {
  frame.run.escape(callback, frame, 'passed');
  return UNDEFINED;
});

const METHODS: Record<string, Operation> = {
  register: registering(([, provider = unknown(), options = UNDEFINED], frame) => [
    provider,
    option(options, 'lifecycle', frame),
  ]),
  registerInstance: registering(([, value = unknown()], { site, path }) => [struct(site, path, { useValue: value })]),
  registerType: registering(([, target = unknown()], frame) => [classOrAlias(target, frame)]),
  registerSingleton: registering(([key = unknown(), target = key], frame) => [classOrAlias(target, frame), SINGLETON]),
  resolve: method((container, [key = unknown()], frame) => resolve(key, container, frame)),
  resolveAll: method((container, [key = unknown()], frame) => resolve(key, container, frame, { isList: true })),
  isRegistered: method((container, [keys = unknown(), isRecursive = UNDEFINED], frame) =>
    forEachTsyringeKey(keys, frame, undefined, (key, where) => {
      const seen = textOf(isRecursive) === 'true' ? withParents(container) : [container];
      const providers = where.run.state.providers.get(key) ?? [];
      const own = providers.filter((one) => container === ASKER || seen.includes(one.container ?? PORTWIRE));
      const answer = anyOf(own.map(({ when }) => when));
      emit(where, { type: 'question', key, answer });
      return fromTruth(answer);
    }),
  ),
  // Each run of the same calls gives the same child, as each request does.
  createChildContainer: method((parent, _, frame) => {
    const places: unknown[] = [parent, frame.site];
    for (let caller = frame.callers; caller; caller = caller.outer) places.push(caller.site);
    return valueOf({ parent }, frame, `container ${places.map((one) => idOf(one, frame.run.state)).join()}`);
  }),
  beforeResolution: intercept,
  afterResolution: intercept,
  dispose: () => promise(UNDEFINED),
  // A service that keeps a container is read.
  escape(_, frame) {
    if (frame.mode !== 'probe')
      doubt(frame, 'UNKNOWN_KEY', 'A tsyringe container is passed on here, so its keys are not known.', {
        hides: 'registration',
        remedy: 'Pass on the services in place of the container, or cover this code with a test.',
      });
    return UNDEFINED;
  },
};

/** The operations for `@name(...args)`: the call, and the decorator that it gives. */
function decorator(
  name: string,
  apply: (type: Class, args: Value[], frame: Frame, index: number) => void,
): [string, Operation][] {
  const applied: Operation = ([args = UNDEFINED, type = unknown(), member = UNDEFINED, index], frame) => {
    const given = itemsOf(args, frame).map(({ value }) => value);
    // A class decorator gets no index. One for a parameter gets the name of its method, and tsyringe serves only a constructor.
    if (type.kind === 'class' && (isNothing(member) || !index)) apply(type, given, frame, Number(textOf(index)));
    else if (type.kind === 'unknown')
      doubt(frame, 'UNKNOWN_KEY', `The class that this @${name} is for is not known.`, { hides: 'registration' });
    return UNDEFINED;
  };
  return [
    [name, (args) => operation(`tsyringe.@${name}`, list(args))],
    [`@${name}`, applied],
  ];
}

function parameterDecorator(name: string, isList: boolean): [string, Operation][] {
  return decorator(name, (type, [key = unknown(), second = UNDEFINED], frame, index) => {
    const more: Partial<Parameter> = name.endsWith('Transform')
      ? { transformer: second }
      : { isOptional: textOf(option(second, 'isOptional', frame)) === 'true' };
    describeParameter(type, index, { key, isList, site: frame.site, ...more });
  });
}

const DECORATORS = [
  ...decorator('injectable', (type, [options = UNDEFINED], frame) => {
    type.isInjectable = true;
    const keys = option(options, 'token', frame);
    for (const { value, when } of keys.kind === 'array' ? keys.items : list(isNothing(keys) ? [] : [keys]).items)
      registerIn(GLOBAL, branch(frame, when), value, type);
  }),
  ...decorator('autoInjectable', (type) => (type.isAutoInjectable = true)),
  ...decorator('singleton', (type, _, frame) => {
    type.isInjectable = true;
    registerIn(GLOBAL, frame, type, type, SINGLETON);
  }),
  ...decorator('scoped', (type, [lifecycle, key = type], frame) => {
    type.isInjectable = true;
    registerIn(GLOBAL, frame, key, type, lifecycle);
  }),
  ...decorator('registry', (_, [registrations = UNDEFINED], frame) => {
    for (const { value, when } of itemsOf(registrations, frame)) {
      const lifecycle = option(option(value, 'options', frame), 'lifecycle', frame);
      registerIn(GLOBAL, branch(frame, when), option(value, 'token', frame), value, lifecycle);
    }
  }),
  ...parameterDecorator('inject', false),
  ...parameterDecorator('injectAll', true),
  ...parameterDecorator('injectWithTransform', false),
  ...parameterDecorator('injectAllWithTransform', true),
];

const FUNCTIONS: Record<string, Operation> = {
  ...Object.fromEntries(DECORATORS),
  delay: (args) => operation('tsyringe.delayed', ...args),
  instanceCachingFactory: (args) => operation('tsyringe.cached', SINGLETON, ...args),
  instancePerContainerCachingFactory: (args) => operation('tsyringe.cached', CONTAINER_SCOPED, ...args),
  cached: ([, factory = unknown(), ...args], frame) => frame.run.call(factory, args, frame),
  /** What a property such as `request.container` holds. It sees what the child that is assigned to it does. */
  field: ([name], frame) => valueOf({ parent: GLOBAL }, frame, `container in ${String(textOf(name))}`),
  assignField([name = UNDEFINED, child = UNDEFINED], frame) {
    const field = containers.get(frame.run.operate('tsyringe.field', [name], frame, false)) as Container;
    const assigned = containers.get(child) as Container;
    const isFirst = field.parent === GLOBAL || field.parent === assigned;
    if (isFirst && !withParents(assigned).includes(field)) field.parent = assigned;
    else frame.run.escape(child, frame, 'lost');
    return UNDEFINED;
  },
  /** The arguments of a decorated class that portwire builds. */
  arguments: ([type], frame) => list(type?.kind === 'class' ? argumentsOf(type, PORTWIRE, frame) : []),
  /** Those that an `@autoInjectable()` class gets behind the ones that it is given. */
  moreArguments: ([type, ...given], frame) =>
    list(type?.kind === 'class' ? argumentsOf(type, GLOBAL, frame, given.length) : []),
};

const prefixed = (prefix: string, operations: Record<string, Operation>): Record<string, Operation> =>
  Object.fromEntries(Object.entries(operations).map(([name, run]) => [`${prefix}.${name}`, run]));

export const TSYRINGE: Package = {
  call: callSymbol,
  operations: {
    ...prefixed('tsyringe', FUNCTIONS),
    ...prefixed('container', METHODS),
    tsyringeOperation: ([name]) => operation(`tsyringe.${String(textOf(name))}`),
    globalContainer: (_, frame) => valueOf(GLOBAL, frame),
    portwireContainer: (_, frame) => valueOf(PORTWIRE, frame),
  },
};
