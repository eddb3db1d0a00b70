// needle-di has no transients, and a child container needs no closing.
import { Container, inject, InjectionToken } from '@needle-di/core';
import { names, SINGLETONS, withArguments, withFields } from '../shapes.mjs';

const container = new Container();
const keys = {};
function add(name) {
  keys[name] = new InjectionToken(name);
  container.bind({ provide: keys[name], useClass: withArguments(name) });
  return keys[name];
}

export function warm() {
  const tokens = names(SINGLETONS).map(add);
  return (i) => container.get(tokens[i % SINGLETONS]);
}

export function fields() {
  names(5).forEach(add);
  const UseCase = withFields('useCase', names(5), inject, keys);
  const build = () => new UseCase();
  return () => container.runInInjectionContext(build);
}

export function scope() {
  const providers = names(3).map((name) => ({ provide: new InjectionToken(name), useClass: withArguments(name) }));
  const [a, b, c] = providers;
  return (use) => {
    const child = container.createChild().bind(a).bind(b).bind(c);
    use(child.get(a.provide), child.get(b.provide), child.get(c.provide));
  };
}
