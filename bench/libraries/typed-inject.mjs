import { createInjector, Scope } from 'typed-inject';
import { GRAPH, names, SINGLETONS, withArguments } from '../shapes.mjs';

const define = (name, deps = []) => Object.assign(withArguments(name, deps), { inject: deps });
const withSingletons = (list) =>
  list.reduce((injector, name) => injector.provideClass(name, define(name)), createInjector());

export function warm() {
  const tokens = names(SINGLETONS);
  const injector = withSingletons(tokens);
  return (i) => injector.resolve(tokens[i % SINGLETONS]);
}

export function fields() {
  const injector = withSingletons(names(5));
  const UseCase = define('useCase', names(5));
  return () => injector.injectClass(UseCase);
}

export function transient() {
  let injector = createInjector();
  for (const [name, deps] of GRAPH) injector = injector.provideClass(name, define(name, deps), Scope.Transient);
  return () => injector.resolve('root');
}

export function scope() {
  const root = createInjector();
  const [A, B, C] = names(3).map((name) => define(name));
  return (use) => {
    const child = root.createChildInjector();
    const injector = child.provideClass('a', A).provideClass('b', B).provideClass('c', C);
    use(injector.resolve('a'), injector.resolve('b'), injector.resolve('c'));
    return child.dispose();
  };
}
