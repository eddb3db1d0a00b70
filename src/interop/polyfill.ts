// tsyringe throws on load unless Reflect has a metadata polyfill. This adds one, and leaves one that is there in place:
// reflect-metadata overwrites any other, and then crashes on the functions that @abraham/reflection lacks.
// An ES module cannot import on a condition, so this one loads it in any case, and then puts the earlier one back.
import { earlierReflect } from './polyfill-before.js';
import 'reflect-metadata/lite';

if (earlierReflect) {
  for (const name of Object.getOwnPropertyNames(Reflect))
    if (!(name in earlierReflect)) Reflect.deleteProperty(Reflect, name);
  Object.defineProperties(Reflect, earlierReflect);
}

/** The polyfill at the time of loading. One that comes later may replace it, and not know what it has stored. */
export const firstGetMetadata: (name: string, target: object) => unknown = Reflect.getMetadata;
