import { Container, inject, InjectionToken } from '@needle-di/core';
import { withFields } from '../shapes.mjs';

export function prepare(services) {
  // It has singletons only.
  if (services.some(({ lifetime }) => lifetime !== 'singleton')) return undefined;
  const keys = Object.fromEntries(services.map(({ name }) => [name, new InjectionToken(name)]));
  const typed = services.map((service) => ({
    provide: keys[service.name],
    useClass: withFields(service, inject, keys),
  }));
  let container;
  return {
    keys,
    wire() {
      container = new Container();
      for (const { provide, useClass } of typed) container.bind({ provide, useClass });
    },
    get: (key) => container.get(key),
  };
}
