import 'reflect-metadata';
import { container, inject, injectable, Lifecycle } from 'tsyringe';
import { GRAPH, names, SINGLETONS, withArguments } from '../shapes.mjs';

const keys = {};
function add(name, deps = [], lifecycle = Lifecycle.Singleton) {
  const useClass = withArguments(name, deps);
  deps.forEach((dep, index) => inject(keys[dep])(useClass, undefined, index));
  injectable()(useClass);
  keys[name] = Symbol(name);
  container.register(keys[name], { useClass }, { lifecycle });
  return keys[name];
}

export function warm() {
  const tokens = names(SINGLETONS).map((name) => add(name));
  return (i) => container.resolve(tokens[i % SINGLETONS]);
}

export function fields() {
  for (const name of names(5)) add(name);
  const useCase = add('useCase', names(5), Lifecycle.Transient);
  return () => container.resolve(useCase);
}

export function transient() {
  for (const [name, deps] of GRAPH) add(name, deps, Lifecycle.Transient);
  const { root } = keys;
  return () => container.resolve(root);
}

export function scope() {
  const [a, b, c] = names(3).map((name) => add(name, [], Lifecycle.ContainerScoped));
  return (use) => {
    const child = container.createChildContainer();
    use(child.resolve(a), child.resolve(b), child.resolve(c));
    return child.dispose();
  };
}

export function cycle() {
  const services = names(40).map((name) => [Symbol(name), withArguments(name)]);
  return () => {
    let last;
    container.reset();
    for (const [token, useClass] of services)
      container.register(token, { useClass }, { lifecycle: Lifecycle.Singleton });
    for (let i = 0; i < 20; i++) last = container.resolve(services[i][0]);
    return last;
  };
}
