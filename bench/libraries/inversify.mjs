// By default inversify generates no code. "inversify:jit" turns that on.
import 'reflect-metadata';
import { Container, decorate, inject, injectable } from 'inversify';
import { withArguments } from '../shapes.mjs';

export function prepare(services, style) {
  const keys = Object.fromEntries(services.map(({ name }) => [name, Symbol(name)]));
  const typed = services.map((service) => {
    const type = withArguments(service);
    service.deps.forEach((dep, index) => decorate(inject(keys[dep]), type, index));
    decorate(injectable(), type);
    return { ...service, type };
  });
  let container;
  return {
    keys,
    wire() {
      container = new Container(style === 'jit' ? { jitless: false } : {});
      for (const { name, type, lifetime } of typed) {
        const binding = container.bind(keys[name]).to(type);
        if (lifetime === 'transient') binding.inTransientScope();
        else binding.inSingletonScope();
      }
    },
    get: (key) => container.get(key),
  };
}
