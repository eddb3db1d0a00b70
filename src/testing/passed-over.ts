// Tells when an isolate does without what is set up around it.
import { bindingIn, bindingsIn } from '../container/bindings.js';
import type { Container, ContainerRef, Slot } from '../container/model.js';
import { listenTo, perContainer } from '../features/extensions.js';
import { overridePassedOver, REGISTERED_OUTSIDE } from './messages.js';
import { isOverridden } from './override.js';

/** The containers around an isolate's whose wiring it lacks, and the keys that need no further warning. */
export const passedOverBy = /* @__PURE__ */ perContainer(() => ({
  containers: [] as Container[],
  settled: new Set<Slot>(),
}));

export function tellOfPassedOver(ref: ContainerRef, outer: Container, hasInherited: boolean): void {
  const { container } = ref;
  const { containers, settled } = passedOverBy(container);
  containers.push(...(hasInherited ? [] : [outer]), ...passedOverBy(outer).containers);
  listenTo(container, 'onReset', () => {
    tellOfPassedOver(ref, outer, false);
  });

  const { extensions } = container;
  extensions.hintFor = (slot) =>
    containers.some((other) => bindingIn(other, slot)?.implicit === false) ? REGISTERED_OUTSIDE : undefined;

  const overridden = new Set(
    containers.flatMap((other) => bindingsIn(other).flatMap(({ slot }) => (isOverridden(other, slot) ? slot : []))),
  );
  if (!overridden.size) return;
  const warn = (slot: Slot): void => {
    if (!overridden.has(slot) || settled.has(slot) || isOverridden(container, slot)) return;
    settled.add(slot);
    console.warn(overridePassedOver(slot.name));
  };
  extensions.onAbsent = warn;
  listenTo(container, 'beforeUse', ({ slot }) => {
    warn(slot);
  });
}
