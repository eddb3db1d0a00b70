// How the name of a variable and a key are compared, and how one is made from the other.

/** `maxConnections`, `max-connections` and `MAX_CONNECTIONS` are all `max_connections`. */
export function words(key: string): string {
  // With no small letter, a capital after a digit begins no word: K8S is one.
  const parted = /[a-z]/.test(key) ? key.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z](?!s\b)[a-z])/g, '_') : key;
  return parted.replaceAll('-', '_').toLowerCase();
}

/** A variable meets a key when this is the same for both. Nothing tells where the words of `dbURLID` or `oAuth2` part. */
export function lettersAndDigits(key: string): string {
  return key.toUpperCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** The letters and digits, with a `_` wherever punctuation parts two digits: 1.10 and 11.0 are different names. */
export function withNumbersParted(key: string): string {
  return key
    .split(/(?<=\d)[^\p{L}\p{N}]+(?=\d)/u)
    .map(lettersAndDigits)
    .join('_');
}

/** For two keys with the same letters and digits. One that parts no digits, as camel case cannot, agrees with any. */
export function numbersAgree(a: string, b: string): boolean {
  const [first, second] = [withNumbersParted(a), withNumbersParted(b)];
  return first === second || !first.includes('_') || !second.includes('_');
}

/** The key of a variable that no schema and no other source spells. */
export function camelCase(name: string): string {
  return words(name).replace(/(?<=[a-z\d])_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

/** The variable that sets `keys`, if each has a letter or digit. Any shell takes its name, as far as those are Latin. */
export function variableFor(keys: readonly string[], prefix = ''): string | undefined {
  if (!keys.every(lettersAndDigits)) return undefined;
  const parts = keys
    .flatMap((key) => key.split('__'))
    .map((key) =>
      words(key)
        .match(/[\p{L}\p{N}]+/gu)
        ?.join('_'),
    );
  return withSeparator(prefix) + parts.filter(Boolean).join('__').toUpperCase();
}

export function withSeparator(prefix: string): string {
  return prefix.replace(/[^_.-]$/, '$&_');
}
