// Keys that stay the same when their file is evaluated more than once, as Next.js does for each of its bundles.
import { bindingIn, bindingsIn, setBinding } from '../container/bindings.js';
import { currentContainer } from '../container/context.js';
import { fault, invalidKey } from '../container/messages.js';
import type { Slot } from '../container/model.js';
import { injectorOf } from '../container/registry.js';
import { findSlot, giveSlot } from '../container/slot.js';
import { listenTo } from './extensions.js';

/** Any class, which may be abstract. */
type Class = abstract new (...args: never[]) => unknown;

const tokens = /* @__PURE__ */ new Map<string, Slot>();
const classes = /* @__PURE__ */ new Map<string, Slot>();
const events = /* @__PURE__ */ new Map<string, object>();

/**
 * Makes all classes that are shared under `name` one key, and makes `instanceof` accept the instances of each. Use it
 * where a file runs more than once, as it does for each bundle of Next.js. Returns the class.
 *
 * Call it right after the class's declaration, with a name that no other class has. Throws `INVALID_KEY` if the name is
 * empty or the class is frozen.
 *
 * @example
 * ```ts
 * class NoteService {
 *   private readonly mailer = inject(Mailer);
 * }
 * share(NoteService, 'NoteService');
 * ```
 */
export function share<C extends Class>(type: C, name: string): C;
/**
 * Returns the first token or event that was shared with this one's name. Use it where a file runs more than once, as it
 * does for each bundle of Next.js, and use the result in place of the argument.
 *
 * Two different tokens that you share with one name become one key, with no error. Throws `INVALID_KEY` if the argument
 * is not a token or an event.
 *
 * @example
 * ```ts
 * export interface NoteStore {
 *   list(): Promise<string[]>;
 * }
 * export const NoteStore = share(createInjectionToken<NoteStore>('NoteStore'));
 * ```
 */
export function share<
  K extends {
    /** The name under which the token or event is shared. */
    readonly name: string;
  },
>(key: K & (K extends Class ? never : unknown)): K;
export function share(key: { readonly name: string }, name?: string): object {
  const slot = findSlot(key);
  if (slot && typeof key === 'function') return shareClass(key, slot, name);
  // An event is nothing but its name.
  const isEvent = Object.isFrozen(key) && Object.keys(Object(key) as object).join() === 'name';
  if (!slot && !isEvent) throw invalidKey(key, []);
  if (name !== undefined)
    throw refused(key.name, 'is shared under its own name, and takes no other', `Write share(${key.name}).`);
  return slot ? shareToken(slot) : firstOf(events, key.name, key);
}

function refused(name: string, problem: string, remedy: string): Error {
  return fault('INVALID_KEY', `${name} ${problem}.`, [name], remedy);
}

function firstOf<T>(shared: Map<string, T>, name: string, candidate: T): T {
  if (!shared.has(name)) shared.set(name, candidate);
  return shared.get(name) as T;
}

/**
 * An edit may have changed the default, so the later one wins. But an application that is wired keeps the one from its own
 * bundle until `reset()`, since a default injects the keys of the bundle that it comes from.
 */
function shareToken(slot: Slot): object {
  const first = firstOf(tokens, slot.name, slot);
  if (first === slot) return first.key;
  const takeDefault = (): void => {
    first.fallback = slot.fallback;
    first.assertRegistrable = slot.assertRegistrable;
    Reflect.set(first.key, 'defaultProvider', Reflect.get(slot.key, 'defaultProvider'));
  };
  const container = currentContainer();
  const present = bindingIn(container, first);
  if (bindingsIn(container).some(({ implicit }) => !implicit) || (present && injectorOf(present))) {
    listenTo(container, 'onReset', takeDefault);
  } else {
    takeDefault();
    // A start that failed has left the old default behind.
    setBinding(container, first, undefined);
  }
  return first.key;
}

function shareClass(type: object, slot: Slot, name: string | undefined): object {
  if (typeof name !== 'string' || name === '') {
    const remedy = `Give it one, since a minifier changes its own: share(${slot.name}, '${slot.name}').`;
    throw refused(slot.name, 'is a class, and is shared without a name', remedy);
  }
  if (!Object.isExtensible(type) || ((classes.get(name) ?? slot) !== slot && bindingIn(currentContainer(), slot)))
    throw refused(slot.name, 'is frozen or registered already', 'Share a class right after its declaration.');
  const first = firstOf(classes, name, slot);
  // Errors then show the name that the user wrote. An edit may have added a decorator.
  Object.assign(first, { name });
  first.decoratedAs = undefined;
  giveSlot(type, first);

  const mark = Symbol.for(`portwire.class:${name}`);
  Object.defineProperty((type as Class).prototype, mark, { value: true });
  if (!Object.hasOwn(type, Symbol.hasInstance)) {
    Object.defineProperty(type, Symbol.hasInstance, {
      // A subclass inherits this method, and must not accept the instances of its base.
      value(this: Class, value: unknown): boolean {
        return (this === type && mark in Object(value)) || Function.prototype[Symbol.hasInstance].call(this, value);
      },
    });
  }
  return type;
}
