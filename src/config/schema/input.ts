// A schema does not tell its keys. So it gets objects that take on whichever spelling it asks a variable for.
import { byWholeName, childOf, isPlainObject, keyIn, leavesOf, NESTING, type Setting, toValue } from '../tree.js';

/** For each branch, the keys that the schema asked for in another spelling than the branch has. */
type Spellings = Map<Setting, Set<string>>;

/** What one run of a schema is given. */
export class SchemaInput {
  readonly value: unknown;
  /** The keys of the last value that the schema took. */
  lastRead: readonly string[] | undefined;
  /** The schema listed the keys of an object before it had asked for them, and so saw the wrong spelling. */
  wasListedEarly = false;
  /** The settings that the schema asked for in two spellings, as the members of a union may, and the later one. */
  readonly speltTwice = new Map<Setting, string>();
  readonly #objects = new Map<unknown, object>();
  #isOpen = true;

  constructor(
    setting: Setting | undefined,
    readonly spellings: Spellings = new Map(),
    /** These settings answer to this one spelling. */
    private readonly fixed: ReadonlyMap<Setting, string> = new Map(),
  ) {
    this.value = this.#viewOf(setting, []);
    if (!setting?.children) this.lastRead = [];
  }

  /** Ends the respelling, and makes plain data of the parts of the input that the schema passed through. */
  close(output: unknown, seen = new Set()): unknown {
    this.#isOpen = false;
    const value = this.#objects.get(output) ?? output;
    if ((Array.isArray(value) || isPlainObject(value)) && !seen.has(value)) {
      seen.add(value);
      for (const [key, item] of Object.entries(value))
        Reflect.defineProperty(value, key, { value: this.close(item, seen) });
    }
    return value;
  }

  #viewOf(setting: Setting | undefined, path: readonly string[]): unknown {
    if (!setting?.children) return toValue(setting);
    const entries = [...setting.children].map(([key, child]) => [key, this.#viewOf(child, [...path, key])] as const);
    if (setting.isList) return entries.map(([, item]) => item);

    const object: Record<string, unknown> = Object.fromEntries(entries);
    const asked = new Set<string>();
    let wasListed = false;
    const found = new Set<Setting>();
    const taken = new Set<Setting>();
    /** The key under which the branch has what the schema calls `key`, if nothing else is left under it. */
    const emptiedBy = (key: string): string | undefined => {
      const nested = byWholeName(setting, key);
      if (!nested) return keyIn(setting, key);
      for (const leaf of leavesOf(nested)) taken.add(leaf);
      const [first = ''] = key.split(NESTING);
      return leavesOf(childOf(setting, first) ?? nested).every((leaf) => taken.has(leaf))
        ? keyIn(setting, first)
        : undefined;
    };
    const ask = (key: string | symbol): void => {
      if (!this.#isOpen || typeof key !== 'string' || asked.has(key)) return;
      asked.add(key);
      const child = childOf(setting, key);
      if (!child || (this.fixed.get(child) ?? key) !== key) return;
      if (!(key in object)) Reflect.set(object, key, this.#viewOf(child, [...path, key]));
      if (found.has(child)) this.speltTwice.set(child, key);
      found.add(child);
      const own = emptiedBy(key);
      if (own === key) return;
      // The setting moves, so that a strict schema finds no stray key, and a loose one passes on no second copy.
      if (own !== undefined && !asked.has(own)) Reflect.deleteProperty(object, own);
      this.spellings.set(setting, (this.spellings.get(setting) ?? new Set<string>()).add(key));
      this.wasListedEarly ||= wasListed;
    };
    for (const key of this.spellings.get(setting) ?? []) ask(key);

    const view = new Proxy(object, {
      has(_, key) {
        ask(key);
        return key in object;
      },
      get: (_, key): unknown => {
        ask(key);
        if (this.#isOpen && typeof key === 'string' && Object.hasOwn(object, key)) this.lastRead = [...path, key];
        return Reflect.get(object, key);
      },
      getOwnPropertyDescriptor(_, key) {
        // Listing the keys calls this too, which is no sign that the schema names them.
        if (!(key in object)) ask(key);
        return Reflect.getOwnPropertyDescriptor(object, key);
      },
      ownKeys() {
        wasListed = true;
        return Reflect.ownKeys(object);
      },
    });
    this.#objects.set(view, object);
    return view;
  }
}
