import { asClass, createContainer, InjectionMode, Lifetime } from 'awilix';
import { GRAPH, names, SINGLETONS, withArguments } from '../shapes.mjs';

// Its manual recommends CLASSIC for speed on Node.
const container = createContainer({ injectionMode: InjectionMode.CLASSIC });

function add(name, deps = [], lifetime = Lifetime.SINGLETON) {
  container.register(name, asClass(withArguments(name, deps), { lifetime }));
  return name;
}

export function warm() {
  const tokens = names(SINGLETONS).map((name) => add(name));
  return (i) => container.resolve(tokens[i % SINGLETONS]);
}

export function fields() {
  for (const name of names(5)) add(name);
  add('useCase', names(5), Lifetime.TRANSIENT);
  return () => container.resolve('useCase');
}

export function transient() {
  for (const [name, deps] of GRAPH) add(name, deps, Lifetime.TRANSIENT);
  return () => container.resolve('root');
}

export function scope() {
  for (const name of names(3)) add(name, [], Lifetime.SCOPED);
  return (use) => {
    const child = container.createScope();
    use(child.resolve('s0'), child.resolve('s1'), child.resolve('s2'));
    return child.dispose();
  };
}
