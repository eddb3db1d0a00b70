import { type Issue, listOf, READERS, type Reading } from './libraries.js';

/** An issue of any library, in one form. */
export interface Fault extends Reading {
  readonly keys: readonly string[];
  /** What the schema's author wrote, or a library that is not known here. It may hold a value. */
  readonly message?: string | undefined;
  /** For a union, the faults of each member that got inside the value. */
  readonly members?: readonly (readonly Fault[])[];
}

export function faultsOf(issues: Iterable<Issue>, vendor: unknown, base: readonly string[] = []): Fault[] {
  return [...issues].flatMap((issue): Fault[] => {
    const steps = [...(issue.path ?? [])].map((step) => String(typeof step === 'object' ? step.key : step));
    const keys = [...base, ...steps];
    if (issue.code === 'unrecognized_keys')
      return listOf<string>(issue.keys).map((key) => ({ keys: [...keys, key], kind: 'unknown-key' }));
    if (issue.code === 'intersection') return faultsOf(listOf(issue.errors), vendor, base);

    const read = READERS[String(vendor)];
    const text = issue.problem ?? issue.message;
    const reading: Reading = read?.(issue) ?? { kind: 'rule' };
    const { kind, expected } = reading;
    const stock = expected || kind !== 'rule' ? STOCK_MESSAGE : STOCK_REFUSAL;
    const repeatsExpected =
      vendor === 'arktype' &&
      (!!expected || kind !== 'rule') &&
      String(text).startsWith(`must be ${String(issue.expected)}`);
    const isStock = repeatsExpected || (read && stock.test(String(text)));
    const fault = { ...reading, keys, message: typeof text === 'string' && !isStock ? text : undefined };
    const choices = choicesOf(issue, vendor, keys, base);
    return [choices.length ? ofUnion(fault, choices) : fault];
  });
}

/** What the libraries say by themselves, which adds nothing to `expected`. */
const STOCK_MESSAGE =
  /^(Invalid( \w+){0,3}(: ([Ee]xpected|Received|must) |$)|Invalid (enum|literal|discriminator) value|Too (big|small):|Required$|Expected \w+, received|(Number|String|Array) must )/;
const STOCK_REFUSAL = /^Invalid (input(: Received|$)|key in record)/;

/** The faults of each member of a union. Only some libraries begin their paths at the union. */
function choicesOf(issue: Issue, vendor: unknown, keys: readonly string[], base: readonly string[]): Fault[][] {
  if (issue.unionErrors)
    return listOf<{ issues: Issue[] }>(issue.unionErrors).map(({ issues }) => faultsOf(issues, vendor, base));
  if (issue.code === 'invalid_union') return listOf<Issue[]>(issue.errors).map((all) => faultsOf(all, vendor, keys));
  if (issue.type === 'union') return listOf<Issue>(issue.issues).map((one) => faultsOf([one], vendor, keys));
  return issue.code === 'union' ? listOf<Issue>(issue.errors).map((one) => faultsOf([one], vendor, base)) : [];
}

/** Where no member got inside the value, the union expects what any of them does. */
function ofUnion(union: Fault, choices: readonly Fault[][]): Fault {
  const isInside = ({ keys, members }: Fault): boolean => !!members || keys.length > union.keys.length;
  const members = choices.filter((faults) => faults.some(isInside));
  if (members.length) return { ...union, members };
  const all = choices.flat();
  const expected = [...new Set(all.flatMap((fault) => fault.expected ?? []))].join(' or ') || undefined;
  const kind = all.some((fault) => fault.kind === 'type') ? 'type' : 'rule';
  return { keys: union.keys, kind, expected, message: union.message ?? all.find(({ message }) => message)?.message };
}

/** The faults, with those of all its members in place of a union's. */
export function allFaults(faults: readonly Fault[]): Fault[] {
  return faults.flatMap((fault) => (fault.members ? allFaults(fault.members.flat()) : [fault]));
}
