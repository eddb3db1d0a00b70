import { names, SINGLETONS, withArguments } from '../shapes.mjs';

export function warm() {
  const keys = names(SINGLETONS).map((name) => Symbol(name));
  const map = new Map(keys.map((key) => [key, new (withArguments(key.description))()]));
  return (i) => map.get(keys[i % SINGLETONS]);
}
