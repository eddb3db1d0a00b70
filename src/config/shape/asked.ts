// For code that declares no keys: a preprocess function, or a schema of a library that cannot describe itself. It is called
// on a view of the settings, which answers to any spelling and notes what was asked. Only the keys are taken from that call.
import { childOf, type Setting, toValue } from '../tree.js';
import { ANY, type Shape } from './shape.js';

export interface Asked {
  /** `undefined` if it threw. */
  readonly result: unknown;
  /** It has the keys that were asked for and are set, and converts nothing. */
  readonly shape: Shape;
  /** The keys of the last value that it took. */
  readonly lastRead: readonly string[];
}

export function watchKeys(given: Setting | undefined, fn: (input: unknown) => unknown): Asked {
  let lastRead: readonly string[] = [];
  let isWatching = true;

  function viewOf(setting: Setting | undefined, path: readonly string[]): { value: unknown; shape: Shape } {
    if (!setting?.children) return { value: toValue(setting), shape: ANY };
    const inside = new Map([...setting.children].map(([key, child]) => [key, viewOf(child, [...path, key])]));
    const views = [...inside.values()];
    if (setting.isList)
      return { value: views.map(({ value }) => value), shape: { kind: 'list', item: (i) => views[i]?.shape ?? ANY } };

    const object = Object.fromEntries([...inside].map(([key, { value }]) => [key, value]));
    const fields = new Map<string, () => Shape>();
    let listed = new Set<string>();
    const ask = (key: string | symbol): void => {
      // To copy an object is not to ask for its keys.
      if (!isWatching || typeof key !== 'string' || listed.has(key)) return;
      const child = childOf(setting, key);
      if (!child) return;
      const view = inside.get(key) ?? viewOf(child, [...path, key]);
      inside.set(key, view);
      Reflect.defineProperty(object, key, { value: view.value, enumerable: true, writable: true, configurable: true });
      fields.set(key, () => view.shape);
      lastRead = [...path, key];
    };
    const asking =
      <R>(trap: (target: object, key: string | symbol) => R) =>
      (target: object, key: string | symbol): R => {
        if (!fields.has(key as string)) ask(key);
        return trap(target, key);
      };
    const value = new Proxy(object, {
      get: asking(Reflect.get),
      has: asking(Reflect.has),
      getOwnPropertyDescriptor: asking(Reflect.getOwnPropertyDescriptor),
      ownKeys() {
        listed = new Set(Object.keys(object));
        return Reflect.ownKeys(object);
      },
    });
    return { value, shape: { kind: 'section', fields, rest: (key) => inside.get(key)?.shape ?? ANY } };
  }

  const { value, shape } = viewOf(given, []);
  let result: unknown;
  try {
    result = fn(value);
    if (result instanceof Promise) result.catch(() => undefined);
  } catch {
    // The run on plain data reports that.
  }
  isWatching = false;
  return { result, shape, lastRead };
}
