import 'reflect-metadata';
import { container, inject, injectable, Lifecycle } from 'tsyringe';
import { withArguments } from '../shapes.mjs';

export function prepare(services) {
  const keys = Object.fromEntries(services.map(({ name }) => [name, Symbol(name)]));
  const typed = services.map((service) => {
    const useClass = withArguments(service);
    service.deps.forEach((dep, index) => inject(keys[dep])(useClass, undefined, index));
    injectable()(useClass);
    const lifecycle = service.lifetime === 'transient' ? Lifecycle.Transient : Lifecycle.Singleton;
    return { key: keys[service.name], useClass, lifecycle };
  });
  return {
    keys,
    wire() {
      container.reset();
      for (const { key, useClass, lifecycle } of typed) container.register(key, { useClass }, { lifecycle });
    },
    get: (key) => container.resolve(key),
  };
}
