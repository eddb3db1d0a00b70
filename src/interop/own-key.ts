// How the entry points that are built on the public API keep their own tokens from `decorateAll`.

const OWN_KEY = /* @__PURE__ */ Symbol.for('portwire.ownKey');

/** @internal */
export function markOwn<K extends object>(key: K): K {
  return Object.defineProperty(key, OWN_KEY, { value: true });
}

/** @internal */
export function isOwnKey(key: object): boolean {
  return OWN_KEY in key;
}
