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

/** The key of a variable that no schema and no other source spells. */
export function camelCase(name: string): string {
  return words(name).replace(/(?<=[a-z\d])_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

/** The variable that sets `keys`. Any shell takes its name, as far as the keys are in Latin letters. */
export function variableFor(keys: readonly string[], prefix = ''): string {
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
  return prefix.replace(/[^_]$/, '$&_');
}
