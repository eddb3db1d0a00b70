import { createInjectionToken, inject, register, reset, runInScope } from 'portwire';
import { GRAPH, names, SINGLETONS, withArguments, withFields } from '../shapes.mjs';

const keys = {};
function add(name, deps = [], lifetime = 'singleton') {
  keys[name] = createInjectionToken(name);
  register(keys[name], { useClass: withFields(name, deps, inject, keys), lifetime });
  return keys[name];
}

export function warm() {
  const tokens = names(SINGLETONS).map((name) => add(name));
  return (i) => inject(tokens[i % SINGLETONS]);
}

export function fields() {
  for (const name of names(5)) add(name);
  const UseCase = withFields('useCase', names(5), inject, keys);
  return () => new UseCase();
}

export function transient() {
  for (const [name, deps] of GRAPH) add(name, deps, 'transient');
  const { root } = keys;
  return () => inject(root);
}

export function scope() {
  const [a, b, c] = names(3).map((name) => add(name, [], 'scoped'));
  return (use) => runInScope(() => use(inject(a), inject(b), inject(c)));
}

export function cycle() {
  const services = names(40).map((name) => [createInjectionToken(name), withArguments(name)]);
  return () => {
    let last;
    reset();
    for (const [token, useClass] of services) register(token, { useClass });
    for (let i = 0; i < 20; i++) last = inject(services[i][0]);
    return last;
  };
}
