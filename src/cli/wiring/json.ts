// An imported JSON file is data that the source spells out, as an object literal is.
import { smallJsonAt } from '../source/configs.js';
import { LANGUAGE_FILE } from '../source/library.js';
import type { Frame } from './frame.js';
import { ALWAYS, list, literal, struct, unknown, type Value } from './values.js';

const MAX_DEPTH = 20;

/** What `specifier.json`, `specifier.json.default` or `specifier.json.name` gives. A large or broken file gives nothing. */
export function importedJson(name: string, file: string, { run }: Frame): Value | undefined {
  const data = smallJsonAt(file);
  if (data === undefined) return undefined;
  const toValue = (part: unknown, depth: number): Value => {
    if (typeof part !== 'object' || part === null) return literal(part as string);
    if (depth > MAX_DEPTH) return unknown();
    if (Array.isArray(part)) return list(part.map((item) => toValue(item, depth + 1)));
    const properties = Object.entries(part).map(([key, item]) => [key, toValue(item, depth + 1)] as const);
    return struct(run.project.file(LANGUAGE_FILE), ALWAYS, Object.fromEntries(properties));
  };
  const whole = run.state.externals.get(file) ?? toValue(data, 0);
  run.state.externals.set(file, whole);
  const imported = /\.json\.(.*)$/.exec(name)?.[1];
  if (imported === undefined || imported === 'default') return whole;
  return whole.kind === 'object' ? whole.properties.get(imported) : undefined;
}
