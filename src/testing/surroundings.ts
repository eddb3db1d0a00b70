// What an isolate has to do with the container around it: it takes the wiring over, or tells when it does without it.
import { compositionOf } from '../composition/load.js';
import { bindingIn, setBinding } from '../container/bindings.js';
import { type Container, createBinding } from '../container/model.js';
import type { Recipe } from '../container/recipe.js';
import { copyDecorators } from '../features/decorate.js';
import { extensionsOf, listenTo } from '../features/extensions.js';
import { overridePassedOver, REGISTERED_OUTSIDE } from './messages.js';
import { copyOverride, isOverridden } from './override.js';

export function inheritWiring(outer: Container, container: Container): void {
  for (const original of outer.bindings.filter(({ implicit }) => !implicit)) {
    const binding = createBinding(container, original.slot, copyOf(original.recipe), false);
    binding.module = original.module;
    binding.site = original.site;
    setBinding(container, binding.slot, binding);
    copyOverride(original, binding);
  }
  copyDecorators(outer, container);
  extensionsOf(container).standIn = outer.extensions?.standIn;

  // A start in the isolate then runs these modules' hooks, and does not register them again.
  const { named, modules, required } = compositionOf(outer);
  Object.assign(compositionOf(container), { named: new Map(named), modules: [...modules], required: [...required] });
}

/** A list grows with each contribution. A value is the same object in both, and so is not the isolate's to start or stop. */
function copyOf(recipe: Recipe): Recipe {
  const copy = { ...recipe, needs: [...recipe.needs] };
  return recipe.kind === 'useValue' ? { ...copy, onStart: undefined, onStop: undefined } : copy;
}

export function tellOfPassedOver(outer: Container, container: Container): void {
  extensionsOf(container).hintFor = (slot) =>
    bindingIn(outer, slot)?.implicit === false ? REGISTERED_OUTSIDE : outer.extensions?.hintFor?.(slot);

  const overridden = new Set(outer.bindings.map(({ slot }) => slot).filter((slot) => isOverridden(outer, slot)));
  if (!overridden.size) return;
  listenTo(container, 'beforeUse', ({ slot }) => {
    if (overridden.delete(slot) && !isOverridden(container, slot)) console.warn(overridePassedOver(slot.name));
  });
}
