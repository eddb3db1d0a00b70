// Leads from a key to its slot. The way is private, so printing, cloning or freezing a key shows and breaks nothing.
import { currentPath } from './context.js';
import { invalidKey } from './messages.js';
import type { Slot } from './model.js';
import type { Recipe } from './recipe.js';

/** A base class whose subclasses add their fields to the given object, and not to a new one. */
const Existing = function (object: object) {
  return object;
} as unknown as new (object: object) => object;

/** A private field on a token. Were `Token` to declare it, its type would differ between copies of portwire. */
class SlotField extends Existing {
  readonly #slot: Slot;

  constructor(token: object, slot: Slot) {
    super(token);
    this.#slot = slot;
  }

  /** To ask first whether the field is there would add half to the cost of a cached `inject`. */
  static of(token: unknown): Slot | undefined {
    try {
      return (token as SlotField).#slot;
    } catch {
      return undefined;
    }
  }
}

/**
 * A proxy of a token lacks the private field, but passes on a call of this method. The method answers through the list,
 * since a proxy may wrap whatever is returned.
 */
const REVEAL = Symbol();
const revealed: Slot[] = [];
const classSlots = new WeakMap<object, Slot>();

function createSlot(key: { name: string }, fallback?: Recipe, tsyringeKey?: Slot['tsyringeKey']): Slot {
  const name = key.name || '(anonymous)';
  return {
    key,
    name,
    fallback,
    assertRegistrable: undefined,
    tsyringeKey,
    decoratedAs: undefined,
    cached: undefined,
  };
}

export function attachSlot(token: { name: string }, fallback: Recipe | undefined): void {
  const slot = createSlot(token, fallback);
  new SlotField(token, slot);
  Object.defineProperty(token, REVEAL, { value: () => revealed.push(slot), configurable: true });
}

/** The slot of any key. Anything else has none. */
export function findSlot(key: unknown): Slot | undefined {
  return (typeof key === 'function' ? classSlots.get(key) : SlotField.of(key)) ?? slotOfNewClassOrProxy(key);
}

function slotOfNewClassOrProxy(key: unknown): Slot | undefined {
  if (typeof key === 'function' && key.prototype) return slotOfClass(key);
  if (REVEAL in Object(key)) (key as { [REVEAL]: () => void })[REVEAL]();
  return revealed.pop();
}

/** For any class that a provider names. A bound one is no key, but can be built. */
export function slotOfClass(type: unknown): Slot {
  const key = type as new () => unknown;
  let slot = classSlots.get(key);
  if (!slot) classSlots.set(key, (slot = createSlot(key, undefined, key)));
  return slot;
}

/** Makes a class the same key as the one whose slot this is. */
export function giveSlot(type: object, slot: Slot): void {
  classSlots.set(type, slot);
}

export function slotOf(key: unknown): Slot {
  const slot = findSlot(key);
  if (slot === undefined) throw invalidKey(key, currentPath());
  return slot;
}
