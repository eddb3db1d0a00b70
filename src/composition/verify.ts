// Step 2 of a start: finds every fault among the declared dependencies, and builds nothing.
import { bindingsIn } from '../container/bindings.js';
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
  const roots = bindingsIn(container).filter(({ implicit }) => !implicit);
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
  const dependencies = new Map<Binding, Binding[]>();
  components(roots, (binding) => {
    const found = check(binding.recipe.dependencies, [binding.slot.name]);
    dependencies.set(binding, found);
    return found;
  });

  const dependenciesOf = (binding: Binding): Binding[] => dependencies.get(binding) ?? [];
  const names = (path: Binding[]): string[] => path.map(({ slot }) => slot.name);
  for (const cycle of cycles(roots, dependenciesOf)) faults.push(circular(names(cycle)));
  for (const path of captives(roots, dependenciesOf, ({ recipe }) => recipe.lifetime))
    faults.push(captive(names(path), String(names(path)[0]), path.at(-1)));
  if (faults.length) throw unsound(faults);
}
