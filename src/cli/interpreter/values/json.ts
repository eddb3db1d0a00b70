// An imported JSON file is data that the source spells out, as an object literal is.
import { smallJsonAt } from '../../project/configs.js';
import { LANGUAGE_FILE } from '../../packages/library.js';
import type { Unread } from '../../project/resolution.js';
import type { Frame } from '../frame.js';
import { ALWAYS, list, literal, soften, struct, type Struct, unknown, type Value } from './values.js';

const MAX_DEPTH = 20;

/** One export of the file, or with no name its namespace. What is no JSON, or is large or broken, gives nothing. */
export function importedJson({ json: file }: Unread, name: string | undefined, { run }: Frame): Value | undefined {
  const data = file === undefined ? undefined : smallJsonAt(file);
  if (data === undefined) return undefined;
  const empty = struct(run.project.file(LANGUAGE_FILE), ALWAYS);
  const toValue = (part: unknown, depth: number): Value => {
    if (typeof part !== 'object' || part === null) return literal(part as string);
    if (depth > MAX_DEPTH) return unknown();
    if (Array.isArray(part)) return list(part.map((item) => toValue(item, depth + 1)));
    const properties = new Map(Object.entries(part).map(([key, item]) => [key, toValue(item, depth + 1)]));
    return { ...empty, properties, isJson: true };
  };
  const whole = run.state.externals.get(file) ?? toValue(data, 0);
  run.state.externals.set(file, whole);
  if (name === 'default') return whole;
  // Bundlers give its members beside `default`.
  const members = whole.kind === 'object' ? whole.properties : empty.properties;
  return name === undefined ? { ...empty, properties: new Map([...members, ['default', whole]]) } : members.get(name);
}

/** A package that is given settings may merge others into them. */
export function loosen(settings: Struct): void {
  settings.isJson = false;
  for (const [name, value] of settings.properties) {
    if (value.kind === 'object' && value.isJson) loosen(value);
    else settings.properties.set(name, soften(value));
  }
}
