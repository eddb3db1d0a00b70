const fromDisk: Map<unknown, unknown>[] = [];

/** Gives a function that calls `compute` once for each key. */
export function cached<K, V>(
  compute: (key: K) => V,
  values: Pick<Map<K, V>, 'has' | 'get'> & { set(key: K, value: V): unknown } = new Map<K, V>(),
): (key: K) => V {
  return (key) => {
    const known = values.get(key);
    if (known !== undefined || values.has(key)) return known as V;
    const value = compute(key);
    values.set(key, value);
    return value;
  };
}

/** For what depends on which files there are, on a configuration, or on the working directory. */
export function cachedFromDisk<V>(compute: (name: string) => V): (name: string) => V {
  const values = new Map<string, V>();
  fromDisk.push(values);
  return cached(compute, values);
}

export function forgetDisk(): void {
  for (const values of fromDisk) values.clear();
}
