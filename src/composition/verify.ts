// Step 2 of a start: finds every fault among the declared dependencies, and builds nothing.
import type { PortwireError } from '../container/errors.js';
import { captives, components, cycles } from '../features/graph.js';
import { captive, circular, invalidKey } from '../container/messages.js';
import { type Binding, type Container } from '../container/model.js';
import { lookUp, missing } from '../container/resolve.js';
import { findSlot } from '../container/slot.js';
import { compositionOf } from './load.js';
import { unsound } from './messages.js';

export function verify(container: Container): void {
  const { modules, required } = compositionOf(container);
  const faults: PortwireError[] = [];
  const roots = container.bindings.filter(({ implicit }) => !implicit);
  const check = (keys: readonly unknown[], path: string[]): Binding[] =>
    [...new Set(keys)].flatMap((key) => {
      const slot = findSlot(key);
      const binding = slot && lookUp(slot, container);
      if (binding) return [binding];
      faults.push(slot ? missing(slot, container, [...path, slot.name]) : invalidKey(key, path));
      return [];
    });

  roots.push(...check(required, []));
  for (const { name, requires = [] } of modules) roots.push(...check(requires, [`module ${name}`]));
  const needs = new Map<Binding, Binding[]>();
  components(roots, (binding) => {
    const found = check(binding.recipe.needs, [binding.slot.name]);
    needs.set(binding, found);
    return found;
  });

  const needsOf = (binding: Binding): Binding[] => needs.get(binding) ?? [];
  const names = (path: Binding[]): string[] => path.map(({ slot }) => slot.name);
  for (const cycle of cycles(roots, needsOf)) faults.push(circular(names(cycle)));
  for (const path of captives(roots, needsOf, ({ recipe }) => recipe.lifetime))
    faults.push(captive(names(path), String(names(path)[0]), path.at(-1)));
  if (faults.length) throw unsound(faults);
}
