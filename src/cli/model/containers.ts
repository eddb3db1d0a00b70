// tsyringe's containers, and which registrations each of them sees.

/** It sees its own registrations first, and then those of its parent. */
export interface Container {
  parent?: Container;
}

export const GLOBAL: Container = {};

/** What `getTsyringeContainer()` gives. portwire's own registrations and defaults are in it, and `inject` asks it. */
export const PORTWIRE: Container = { parent: GLOBAL };

/** Stands for the container that was asked for the service which is being built. tsyringe takes that service's arguments
 * from it. Asking it gives what any container has, and `wrong-container.ts` then follows which one it is. */
export const ASKER: Container = { parent: PORTWIRE };

export function withParents(container: Container): Container[] {
  return [container, ...(container.parent ? withParents(container.parent) : [])];
}
