// What tsyringe does when it is asked for a key: it finds the registration or builds the class, and then its parameters.
import { ts } from 'ts-morph';
import { branch, changed, doubt, emit, type Frame, type Interpreter } from '../../interpreter/frame.js';
import {
  ALWAYS,
  choose,
  type Class,
  type Key,
  lineOf,
  list,
  mapOptions,
  UNDEFINED,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';
import { ASKER, type Container, GLOBAL, PORTWIRE } from '../../model/containers.js';
import type { Provider } from '../../model/model.js';
import { cached } from '../../project/cache.js';
import { importOrder } from '../../project/import-order.js';
import { isLibrary } from '../library.js';
import { isProvided, recordConstruction } from '../portwire/providers.js';
import { forEachTsyringeKey } from './keys.js';

export interface Question {
  readonly isList?: boolean;
  readonly isOptional?: boolean;
  readonly isLazy?: boolean;
}

/** What a decorator says of a constructor's parameter. */
export interface Parameter extends Question {
  readonly key: Value;
  readonly transformer?: Value | undefined;
  readonly site: ts.Node;
}

const decorated = new WeakMap<Class, Map<number, Parameter>>();

export function describeParameter(type: Class, index: number, parameter: Parameter): void {
  decorated.set(type, (decorated.get(type) ?? new Map<number, Parameter>()).set(index, parameter));
}

export function resolve(keys: Value, from: Container, frame: Frame, question: Question = {}): Value {
  const { isList = false, isOptional = false, isLazy = false } = question;
  if (keys.kind === 'operation' && keys.name === 'tsyringe.delayed')
    return resolve(frame.run.call(keys.bound[0] ?? unknown(), [], frame), from, frame, { ...question, isLazy: true });
  return forEachTsyringeKey(keys, frame, 'injected', (key, where, place) => {
    const implicit = key.kind === 'class' && canBeBuilt(key) ? implicitProvider(key, where) : undefined;
    if (isList) emit(where, { type: 'listing', key });
    emit(where, { type: 'demand', key, place, optional: isOptional, lazy: isLazy, from, implicit });
    if (isList) return unknown();
    const service: Value = { kind: 'service', key };
    return isOptional && !implicit ? choose(isProvided(key, where), service, UNDEFINED) : service;
  });
}

/** tsyringe would build an abstract class too, but without the methods that its users call. */
function canBeBuilt(type: Class): boolean {
  const isAbstract = ts.getCombinedModifierFlags(type.node) & ts.ModifierFlags.Abstract;
  return !isAbstract && !needsDecorator(type);
}

/** It has parameters, as `Function.length` counts them, and no decorator has told tsyringe about them. */
function needsDecorator(type: Class): boolean {
  if (type.isInjectable || type.isAutoInjectable || isLibrary(type.node.getSourceFile().fileName)) return false;
  // A subclass does not inherit the decorator with the constructor.
  const owner = (lineOf(type) as Class[]).find(constructorOf);
  const [first] = (owner && (owner === type || owner.isInjectable) && constructorOf(owner)?.parameters) || [];
  return !!first && !first.initializer && !first.dotDotDotToken;
}

function constructorOf({ node }: Class): ts.ConstructorDeclaration | undefined {
  return node.members.filter(ts.isConstructorDeclaration).at(-1);
}

/** The provider of a class that nobody has registered. */
function implicitProvider(type: Class, frame: Frame): Provider {
  const { implicit } = frame.run.state;
  const where = changed(frame, { path: ALWAYS, when: true, site: type.node.name ?? type.node });
  const provider =
    implicit.get(type) ??
    createProvider(
      type,
      where,
      { kind: 'useClass', container: GLOBAL, implementation: type.name, origins: [type.node] },
      (inner) => build(type, inner),
    );
  implicit.set(type, provider);
  return provider;
}

/** To portwire's rules it is transient, since tsyringe keeps its own instances and portwire checks nothing about them. */
export function createProvider(
  key: Key,
  frame: Frame,
  fields: Pick<Provider, 'kind' | 'implementation' | 'origins'> & Partial<Provider>,
  make: (inner: Frame, provider: Provider) => Value,
): Provider {
  const provider: Provider = {
    key,
    lifetime: 'transient',
    when: frame.path.all,
    starts: false,
    mustWait: false,
    site: frame.site,
    declared: [],
    ...fields,
    unit: recordConstruction(frame, (inner) => {
      const value = make(inner, provider);
      inner.run.state.results.set(provider, value);
      inner.run.escape(value, inner, 'kept');
    }),
  };
  return provider;
}

export function build(types: Value, outer: Frame): Value {
  return mapOptions(types, (type, when) => {
    const frame = branch(outer, when);
    if (type.kind === 'operation' && type.name === 'tsyringe.delayed') return resolve(type, ASKER, frame);
    if (type.kind === 'class' && needsDecorator(type))
      emit(frame, {
        type: 'fault',
        code: 'MISSING_ARGUMENTS',
        problem: `${type.name} has constructor parameters, and tsyringe does not know them.`,
        remedy: 'Mark the class @injectable(), or use a factory.',
      });
    const isSupplied = type.kind === 'class' && type.isInjectable && !type.isAutoInjectable;
    return frame.run.call(type, isSupplied ? argumentsOf(type, ASKER, frame) : [], frame);
  });
}

/** What tsyringe passes to a decorated class, but for the first `given`. A class with no constructor has that of its base. */
export function argumentsOf(type: Class, from: Container, outer: Frame, given = 0): Value[] {
  const owner = (lineOf(type) as Class[]).find(constructorOf);
  const parameters = (owner && constructorOf(owner)?.parameters) ?? [];
  return parameters.slice(given).map((parameter, offset) => {
    const described = decorated.get(owner as Class)?.get(given + offset);
    const frame = changed(outer, { environment: (owner as Class).environment, site: described?.site ?? parameter });
    noteIfUndefined(described ? writtenKey(described.site) : parameter.type, frame);
    if (!described) return resolveByType(parameter, owner as Class, from, frame);
    const value = resolve(keyOf(described, frame), from, frame, described);
    if (!described.transformer) return value;
    frame.run.escape(list([resolve(described.transformer, from, frame)]), frame, 'kept');
    return unknown();
  });
}

function writtenKey(decorator: ts.Node): ts.Expression | undefined {
  return ts.isCallExpression(decorator) ? decorator.arguments[0] : undefined;
}

const orderOf = cached(({ state, project }: Interpreter) => importOrder(state.loaded, project), new WeakMap());

/** A decorator takes its keys when the class is declared. In a circle of imports, their file may not have run by then. */
function noteIfUndefined(key: ts.Node | undefined, frame: Frame): void {
  let name = key && ts.isTypeReferenceNode(key) ? key.typeName : key;
  while (name && ts.isPropertyAccessExpression(name)) name = name.expression;
  if (!name || !ts.isIdentifier(name)) return;
  const referent = frame.run.project.referent(name);
  if (!('declaration' in referent) || ts.getCombinedModifierFlags(referent.declaration) & ts.ModifierFlags.Const)
    return;
  const [user, declarer] = [name, referent.declaration].map((node) => orderOf(frame.run).get(node.getSourceFile()));
  if (Number(declarer) > Number(user))
    doubt(
      frame,
      'UNKNOWN_KEY',
      `${name.text} is undefined when this class is declared, because their files import each other.`,
      {
        remedy: 'Move the key to a file outside that circle, or write @inject(delay(() => Class)).',
      },
    );
}

/** In a circle of imports, the key may not have been declared when the decorator ran. */
function keyOf({ key, site }: Parameter, frame: Frame): Value {
  const written = writtenKey(site);
  return key.kind === 'unknown' && !key.symbolName && written ? frame.run.evaluate(written, frame) : key;
}

function resolveByType(parameter: ts.ParameterDeclaration, owner: Class, from: Container, frame: Frame): Value {
  const { project } = frame.run;
  const { type, name } = parameter;
  const hasMetadata = project.optionsFor(parameter).emitDecoratorMetadata;
  // Another library's decorator may stand for `@inject`.
  const isForeign = !!ts.getDecorators(parameter);
  if (!isForeign && (!type || project.hasNoValue(type))) {
    if (hasMetadata && !parameter.dotDotDotToken)
      emit(frame, {
        type: 'fault',
        code: 'MISSING_ARGUMENTS',
        problem: `tsyringe cannot tell what to pass to ${owner.name} as ${name.getText()}, since its type is no class at run time.`,
        remedy: 'Name its key with @inject(). If the type is a class, import it without `type`.',
      });
    return parameter.initializer ? UNDEFINED : unknown();
  }
  const key = !isForeign && type && ts.isTypeReferenceNode(type) ? frame.run.evaluate(type.typeName, frame) : unknown();
  if (!hasMetadata && !isForeign && from !== PORTWIRE)
    doubt(
      frame,
      'UNKNOWN_KEY',
      `Without emitDecoratorMetadata, tsyringe does not know the type of ${name.getText()}.`,
      {
        remedy: 'Set that option in tsconfig.json, or name the key with @inject().',
      },
    );
  if (key.kind === 'class' || key.kind === 'external') return resolve(key, from, frame);
  doubt(frame, 'UNKNOWN_KEY', `The key of the parameter ${name.getText()} is not known.`, { hides: 'injection' });
  return unknown();
}
