// Classes as keys, which have no slot to cache in.
import { inject, register } from 'portwire';
import { names, SINGLETONS, withArguments } from '../shapes.mjs';

export function warm() {
  const keys = names(SINGLETONS).map((name) => withArguments(name));
  for (const key of keys) register(key, { useClass: key });
  return (i) => inject(keys[i % SINGLETONS]);
}
