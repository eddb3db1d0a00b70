// Standard Schema gives an issue only a path and a message, and the message may quote the value. So what was expected
// is read from the fields that zod 3 and 4, valibot and arktype add, which come from the schema.

export interface Issue {
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey; readonly origin?: string })[];
  readonly [field: string]: unknown;
}

export interface Reading {
  /** Such as "a URL" or "at most 65535". It holds no value. */
  readonly expected?: string | undefined;
  /**
   * `type`: not of the type, or not one of the words, that `expected` names. `unknown-key`: a strict object has no such
   * key. `absent-key`: the library does not say what it expects of a key that is not there. `rule`: any other.
   */
  readonly kind: 'type' | 'unknown-key' | 'absent-key' | 'rule';
}

const TYPES: Partial<Record<string, string>> = {
  string: 'a string',
  number: 'a number',
  int: 'a whole number',
  integer: 'a whole number',
  safe_integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
  date: 'a date',
  url: 'a URL',
  email: 'an email address',
  uuid: 'a UUID',
  non_empty: 'something that is not empty',
  not_value: 'another value',
  not_values: 'another value',
};

const nameOf = (type: unknown): string => TYPES[String(type).toLowerCase()] ?? String(type).replaceAll('_', ' ');
const formatOf = (format: unknown): string => TYPES[String(format)] ?? `the format ${nameOf(format)}`;
const literal = (value: unknown): string => (typeof value === 'string' ? `"${value}"` : String(value));
export const listOf = <T>(value: unknown): T[] => (Array.isArray(value) ? (value as T[]) : []);
const oneOf = (values: readonly string[]): string => (values.length > 1 ? 'one of ' : '') + values.join(', ');

const TEXT_RULES: Partial<Record<string, string>> = {
  regex: 'text that matches',
  startswith: 'text that starts with',
  endswith: 'text that ends with',
  includes: 'text that includes',
};

function textRule(name: unknown, argument: unknown): string | undefined {
  const rule = TEXT_RULES[String(name).replace('_', '').toLowerCase()];
  return rule && typeof argument === 'string' ? `${rule} ${argument}` : undefined;
}

function limit(comparison: string, bound: unknown, of: unknown): string {
  const words = { '<=': 'at most', '<': 'less than', '>=': 'at least', '>': 'more than' }[comparison] ?? 'exactly';
  const unit = { string: ' character', array: ' item' }[String(of)];
  return `${words} ${String(bound)}${unit ?? ''}${unit && String(bound) !== '1' ? 's' : ''}`;
}

function readZod(issue: Issue): Reading {
  const { code, expected, format = issue.validation } = issue;
  const values = listOf(code === 'invalid_literal' ? [expected] : (issue.values ?? issue.options));
  if (values.length) return { kind: 'type', expected: oneOf(values.map(literal)) };
  if (code === 'invalid_type')
    return { kind: 'type', expected: expected === 'nonoptional' ? undefined : nameOf(expected) };
  if (code === 'too_big' || code === 'too_small') {
    const comparison = (code === 'too_big' ? '<' : '>') + (issue.inclusive === false ? '' : '=');
    const bound = issue.maximum ?? issue.minimum;
    return { kind: 'rule', expected: limit(issue.exact ? '' : comparison, bound, issue.origin ?? issue.type) };
  }
  if (code === 'not_multiple_of')
    return { kind: 'rule', expected: `a multiple of ${String(issue.divisor ?? issue.multipleOf)}` };
  if (code === 'invalid_key')
    return { kind: 'unknown-key', expected: listOf<Issue>(issue.issues).map(readZod)[0]?.expected };
  if (format === 'url' && typeof issue.pattern === 'string')
    return {
      kind: 'rule',
      expected: `a URL whose ${String(issue.note).replace('Invalid ', '')} matches ${issue.pattern}`,
    };
  if (code !== 'invalid_format' && code !== 'invalid_string') return { kind: 'rule' };
  const part = issue.prefix ?? issue.suffix ?? issue.includes;
  const [name, text] = typeof format === 'object' ? (Object.entries(format ?? {})[0] ?? []) : [format, part];
  return {
    kind: 'rule',
    expected: textRule(name, text === undefined ? issue.pattern : literal(text)) ?? formatOf(name),
  };
}

function readValibot(issue: Issue): Reading {
  const { type, expected, input } = issue;
  const step = issue.path?.at(-1);
  if (typeof step === 'object' && step.origin === 'key') {
    if (issue.received === 'undefined') return { kind: 'absent-key' };
    return {
      kind: 'unknown-key',
      expected: expected === 'never' ? undefined : readValibot({ ...issue, path: [] }).expected,
    };
  }
  if (/check|custom|transform/.test(String(type))) return { kind: 'rule' };
  if (issue.kind === 'schema') {
    const members = String(expected).match(/"[^"]*"|[^\s()|]+/g) ?? [];
    const named = members.map((member) => (member.startsWith('"') ? member : nameOf(member)));
    return { kind: 'type', expected: /picklist|enum|variant/.test(String(type)) ? oneOf(named) : named.join(' or ') };
  }
  const [, comparison, bound] = /^([<>]=?|)(-?[\d.]+)$/.exec(String(expected)) ?? [];
  const measured = Array.isArray(input) ? 'array' : 'string';
  if (bound)
    return { kind: 'rule', expected: limit(String(comparison), bound, /length/.test(String(type)) && measured) };
  const stated = typeof expected === 'string' ? `${nameOf(type)} ${expected}` : undefined;
  return { kind: 'rule', expected: TYPES[String(type)] ?? textRule(type, expected) ?? stated ?? formatOf(type) };
}

function readArktype({ code, expected, description }: Issue): Reading {
  if (code === 'undeclared' || expected === 'removed') return { kind: 'unknown-key' };
  // What a predicate expects may be made of the value, so it counts as a message.
  if (code === 'predicate' && description !== expected) return { kind: 'rule' };
  const isType = ['domain', 'proto', 'unit', 'discriminant', 'union', 'required'].includes(String(code));
  return { kind: isType ? 'type' : 'rule', expected: String(expected) };
}

export const READERS: Partial<Record<string, (issue: Issue) => Reading>> = {
  zod: readZod,
  valibot: readValibot,
  arktype: readArktype,
};
