import type { Container, Journal } from './model.js';
import { cool } from './resolve.js';

/** Whether something was done under `journal`, or under one that began within it. */
export function covers(journal: object, other: { readonly parent: object | undefined } | undefined): boolean {
  return !!other && (other === journal || covers(journal, other.parent as Journal | undefined));
}

/** Takes back the registrations that were made under a journal, and forgets its injections. */
export function revert(container: Container, journal: Journal): void {
  container.bindings.forEach(cool);
  for (const undo of journal.undo.reverse()) undo();
  for (const binding of container.bindings.values()) {
    if (covers(journal, binding.stage)) container.bindings.delete(binding.key);
    else if (covers(journal, binding.injectedIn) && (binding.instance?.state ?? 'empty') === 'empty')
      binding.injectedBy = undefined;
  }
}
