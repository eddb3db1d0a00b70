/** A map for the few services of one scope. Making and filling a real `Map` would add a quarter to its cost. */
export class SmallMap<K, V> {
  private readonly entries: (K | V)[] = [];

  get(key: K): V | undefined {
    const { entries } = this;
    // From the end, so that the value set last wins.
    for (let i = entries.length - 2; i >= 0; i -= 2) if (entries[i] === key) return entries[i + 1] as V;
    return undefined;
  }

  set(key: K, value: V): void {
    this.entries.push(key, value);
  }
}
