// Calls a provider with its arguments. The caller has made room for it on the stack.
import { type Inject, instantiate } from './bridge.js';
import type { Binding } from './model.js';
import type { Key } from './token.js';

type Class = new (...args: unknown[]) => unknown;

/** `given` are the values of its declared keys, if the caller has them. */
export function runProvider(binding: Binding, inject: Inject, given?: unknown[]): unknown {
  const { plainClass } = binding;
  return plainClass === undefined ? followRecipe(binding, inject, given) : new plainClass();
}

function followRecipe(binding: Binding, inject: Inject, given: unknown[] | undefined): unknown {
  const { kind, source, deps, needs, provider } = binding.recipe;
  if (kind === 'useValue') return source;
  if (kind === 'useClass' && deps === undefined) return instantiate(binding, inject);
  if (kind === 'useClass' && given === undefined && Array.isArray(deps))
    return newWithKeys(source as Class, needs as [Key, Key, Key, Key], inject);
  const args = given ?? (needs as Key[]).map(inject);
  if (kind === 'useExisting') return args[0];
  const list = deps === undefined || Array.isArray(deps) ? args : [toObject(deps, args)];
  return kind === 'useClass' ? new (source as Class)(...list) : Reflect.apply(source as () => unknown, provider, list);
}

/** Most classes have few arguments, and to name them is nearly twice as fast as to spread a list. */
function newWithKeys(type: Class, keys: Key[] & Record<0 | 1 | 2 | 3, Key>, inject: Inject): unknown {
  switch (keys.length) {
    case 0:
      return new type();
    case 1:
      return new type(inject(keys[0]));
    case 2:
      return new type(inject(keys[0]), inject(keys[1]));
    case 3:
      return new type(inject(keys[0]), inject(keys[1]), inject(keys[2]));
    case 4:
      return new type(inject(keys[0]), inject(keys[1]), inject(keys[2]), inject(keys[3]));
    default:
      return new type(...keys.map(inject));
  }
}

function toObject(deps: object, values: unknown[]): object {
  return Object.fromEntries(Object.keys(deps).map((name, i) => [name, values[i]]));
}
