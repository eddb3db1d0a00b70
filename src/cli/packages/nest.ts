// The factories of the modules that a NestJS application imports run once, when the application is made.
import { components } from '../../features/graph.js';
import { branch, emit, type Frame, recordLater, type State } from '../interpreter/frame.js';
import { itemsOf } from '../interpreter/values/lists.js';
import {
  list,
  type Opaque,
  operation,
  type Option,
  optionsOf,
  promise,
  propertyOf,
  resolved,
  type Struct,
  textOf,
  UNDEFINED,
  unknown,
  type Value,
} from '../interpreter/values/values.js';
import { and, type Condition } from '../model/conditions.js';
import { cached } from '../project/cache.js';
import type { Package } from './package.js';

/** What `@Module` was given for each class, and the providers whose factory has run. */
const stateOf = cached((_: State) => ({ modules: new Map<Value, Value>(), called: new Set<Value>() }), new WeakMap());

function runsOnce(provider: Value): provider is Struct {
  return propertyOf(provider, 'useFactory').kind === 'function' && propertyOf(provider, 'scope') === UNDEFINED;
}

/** Goes through a module and the dynamic modules in its imports. With `classes`, also through the modules that those name. */
function partsOf(root: Value, frame: Frame, classes?: Map<Value, Value>): { factories: Option[]; others: Option[] } {
  const [factories, others] = [[] as Option[], [] as Option[]];
  const modules = new Map<Value, Condition>([[root, true]]);
  for (const [module, outer] of modules) {
    const inside = (value: Value): Option[] =>
      itemsOf(value, frame).flatMap((item) =>
        optionsOf(resolved(item.value)).map((one) => ({
          value: one.value,
          when: and(outer, and(item.when, one.when)),
        })),
      );
    if (module.kind !== 'object') {
      others.push({ value: module, when: outer });
      const options = classes?.get(module);
      if (options) modules.set(options, outer);
      continue;
    }
    for (const [name, value] of module.properties) {
      if (name === 'imports' || name === 'module')
        for (const one of inside(name === 'module' ? list([value]) : value)) modules.set(one.value, one.when);
      else if (name !== 'providers') others.push({ value, when: outer });
      else for (const provider of inside(value)) (runsOnce(provider.value) ? factories : others).push(provider);
    }
  }
  return { factories, others };
}

/** Each after those that its `inject` names. */
function inOrder(factories: Option[], frame: Frame): Option[] {
  const idOf = (key: Value): unknown => textOf(key) ?? key;
  const byKey = new Map(factories.map((one) => [idOf(propertyOf(one.value, 'provide')), one]));
  const needsOf = ({ value }: Option): Option[] =>
    itemsOf(propertyOf(value, 'inject'), frame).flatMap((key) => byKey.get(idOf(key.value)) ?? []);
  return components(factories, needsOf).flat();
}

function call({ name, unread }: Opaque, [first = UNDEFINED]: readonly Value[], frame: Frame): Value | undefined {
  if (name === '@nestjs/common.Module') return operation('nest.module', first);
  if (!name.startsWith('@nestjs/core.NestFactory.create')) return undefined;
  const { run } = frame;
  const { modules, called } = stateOf(run.state);
  for (const { value, when } of inOrder(partsOf(first, frame, modules).factories, frame)) {
    if (called.has(value)) continue;
    called.add(value);
    run.escape(
      run.call(propertyOf(value, 'useFactory'), [unknown({ rest: list([]) })], branch(frame, when), true),
      frame,
      'passed',
    );
  }
  run.escape(first, frame, 'passed');
  return promise(unknown({ unread }));
}

export const NEST: Package = {
  call,
  operations: {
    'nest.module'([options = UNDEFINED, type = UNDEFINED], frame) {
      const { modules, called } = stateOf(frame.run.state);
      modules.set(type, options);
      const { factories, others } = partsOf(options, frame);
      for (const { value, when } of others) frame.run.escape(value, branch(frame, when), 'passed');
      // A factory that no application is seen to run may run all the same.
      const unit = recordLater(frame, undefined, (inner) => {
        for (const { value } of factories) if (!called.has(value)) inner.run.escape(value, inner, 'passed');
      });
      emit(frame, { type: 'later', unit, how: 'given' });
      return UNDEFINED;
    },
  },
};
