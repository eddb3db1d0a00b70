// tsyringe's containers, and which registrations each of them sees.

/** It sees its own registrations first, and then those of its parent. */
export interface Container {
  readonly parent?: Container;
}

export const GLOBAL: Container = {};

/** What `getTsyringeContainer()` gives. portwire's own registrations and defaults are in it, and `inject` asks it. */
export const PORTWIRE: Container = { parent: GLOBAL };

/** Stands for the container that was asked for the service which is being built. tsyringe takes that service's arguments from it. */
export const ASKER: Container = {};

export function withParents(container: Container): Container[] {
  return [container, ...(container.parent ? withParents(container.parent) : [])];
}
