import { compositionOf } from '../composition/load.js';
import { bindingsIn, setBinding } from '../container/bindings.js';
import { type Binding, type Container, createBinding } from '../container/model.js';
import type { Recipe } from '../container/recipe.js';
import { isUnstarted } from '../container/records.js';
import { copyDecorators } from '../features/decorate.js';
import { copyOverride } from './override.js';

/** Gives an isolate's empty container the wiring of the one around it, and none of its instances. */
export function inheritWiring(outer: Container, container: Container): void {
  for (const original of bindingsIn(outer).filter(({ implicit }) => !implicit)) {
    const binding = createBinding(container, original.slot, copyOf(original), false);
    binding.module = original.module;
    binding.site = original.site;
    setBinding(container, binding.slot, binding);
    copyOverride(original, binding);
  }
  copyDecorators(outer, container);
  container.extensions.standIn = outer.extensions.standIn;

  // A start in the isolate then runs these modules' hooks, and does not register them again.
  const { named, modules, required } = compositionOf(outer);
  Object.assign(compositionOf(container), { named: new Map(named), modules: [...modules], required: [...required] });
}

/** A list grows with each contribution. A value is the same object in both, and the isolate's only if it has yet to start. */
function copyOf({ recipe, record }: Binding): Recipe {
  const copy = { ...recipe, dependencies: [...recipe.dependencies] };
  const hasYetToStart = !!recipe.onStart && (!record || isUnstarted(record));
  return recipe.kind !== 'useValue' || hasYetToStart ? copy : { ...copy, onStart: undefined, onStop: undefined };
}
