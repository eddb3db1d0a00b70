import 'reflect-metadata';
import { Container, decorate, inject, injectable } from 'inversify';
import { GRAPH, names, SINGLETONS, withArguments } from '../shapes.mjs';

// By default inversify generates no code. The "inversify-jit" row turns that on.
const options = process.argv.includes('inversify-jit') ? { jitless: false } : {};
const container = new Container(options);
const keys = {};

function define(name, deps = []) {
  const type = withArguments(name, deps);
  deps.forEach((dep, index) => decorate(inject(keys[dep]), type, index));
  decorate(injectable(), type);
  keys[name] = Symbol(name);
  return type;
}

function add(name, deps) {
  const type = define(name, deps);
  return container.bind(keys[name]).to(type);
}

export function warm() {
  for (const name of names(SINGLETONS)) add(name).inSingletonScope();
  const tokens = Object.values(keys);
  return (i) => container.get(tokens[i % SINGLETONS]);
}

export function fields() {
  for (const name of names(5)) add(name).inSingletonScope();
  add('useCase', names(5)).inTransientScope();
  const { useCase } = keys;
  return () => container.get(useCase);
}

export function transient() {
  for (const [name, deps] of GRAPH) add(name, deps).inTransientScope();
  const { root } = keys;
  return () => container.get(root);
}

export function scope() {
  const types = names(3).map((name) => define(name));
  const tokens = Object.values(keys);
  return (use) => {
    const child = new Container({ ...options, parent: container });
    tokens.forEach((token, i) => child.bind(token).to(types[i]).inSingletonScope());
    use(child.get(tokens[0]), child.get(tokens[1]), child.get(tokens[2]));
    return child.unbindAllAsync();
  };
}
