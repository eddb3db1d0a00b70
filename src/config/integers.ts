// An ID may be an integer with more digits than a number can hold. It stays text then, as it does in a variable.

export function exactInteger(integer: bigint): number | string {
  const number = Number(integer);
  return String(number) === String(integer) && BigInt(number) === integer ? number : String(integer);
}

/** Puts quotes around each such integer in valid JSON, which may have comments. */
export function quoteLongIntegers(json: string): string {
  if (!/\d{16}/.test(json)) return json;
  // Strings, comments and other numbers are matched too, so that no match begins inside one.
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\/\/.*|\/\*[^]*?\*\/|-?\d[\d.eE+-]*/g, (token) =>
    /^-?\d{16,}$/.test(token) && typeof exactInteger(BigInt(token)) === 'string' ? `"${token}"` : token,
  );
}

/** Like `JSON.parse`. */
export function parseExactly(json: string): unknown {
  const value: unknown = JSON.parse(json);
  const quoted = quoteLongIntegers(json);
  return quoted === json ? value : JSON.parse(quoted);
}
