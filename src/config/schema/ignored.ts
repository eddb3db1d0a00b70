// A schema can pass and still ignore a variable: `z.number().catch(3000)` refuses its text in silence, and a schema
// that copies its input first misses a key in another spelling, and takes the default.
import { childOf, isPlainObject, jsonOf, keyIn, type Setting, toValue, withValue } from '../tree.js';
import { replaceAll, valueAt } from './changes.js';
import { idOf } from './finding.js';
import { type Run, runSchema, type Validator } from './run.js';

interface Suspect {
  readonly keys: readonly string[];
  /** The variable, in the type that the schema gave for it. */
  readonly setting: Setting;
  /** Another text of that type. */
  readonly other: string;
}

/** Gives a run in which such variables arrive unchanged, if there is one. Otherwise the schema meant what it did. */
export function withIgnored(validator: Validator, root: Setting | undefined, run: Run): Run {
  let suspects = suspectsIn(run.value, root, [], run);
  if (!suspects.length) return run;
  // Where other text gives another result, the schema has read the text and transformed it.
  const controls = suspects.map(({ keys, setting, other }) => ({
    keys: ownKeys(root, keys),
    setting: withValue(setting, other),
  }));
  const control = runSchema(validator, replaceAll(root, controls));
  suspects = suspects.filter(({ keys }) => isSame(valueAt(control.value, keys), valueAt(run.value, keys)));
  while (suspects.length) {
    const trial = runSchema(validator, replaceAll(root, suspects));
    const refused = new Set(trial.faults.map(idOf));
    const left = suspects.filter(({ keys, setting }) =>
      refused.size ? !refused.has(idOf({ keys })) : isSame(valueAt(trial.value, keys), toValue(setting)),
    );
    if (left.length === suspects.length) return refused.size ? run : trial;
    suspects = left;
  }
  return run;
}

function suspectsIn(output: unknown, setting: Setting | undefined, keys: readonly string[], run: Run): Suspect[] {
  if (setting?.children && (isPlainObject(output) || Array.isArray(output)))
    return Object.entries(output).flatMap(([key, item]) =>
      suspectsIn(item, childOf(setting, key), [...keys, key], run),
    );
  if (!setting?.variable || output === undefined) return [];
  const value = typeof output === 'string' ? setting.value : jsonOf(setting);
  const isSuspect =
    typeof value === typeof output && !isSame(value, output) && !isSame(valueAt(run.input, keys), value);
  const other = typeof value === 'boolean' ? String(!value) : `${String(setting.value)}1`;
  return isSuspect ? [{ keys, setting: withValue(setting, value), other }] : [];
}

function isSame(a: unknown, b: unknown): boolean {
  return process.getBuiltinModule('node:util').isDeepStrictEqual(a, b);
}

/** The same path, as the settings spell it. */
function ownKeys(setting: Setting | undefined, [key, ...rest]: readonly string[]): string[] {
  if (key === undefined) return [];
  return [(setting && keyIn(setting, key)) ?? key, ...ownKeys(childOf(setting, key), rest)];
}
