// Words a finding for an operator: which setting, what was expected, and where to set it.
import type { Layer } from '../sources.js';
import { childOf, itemsOf, leavesOf, type Setting } from '../tree.js';
import { variableFor } from '../words.js';
import type { Finding } from './finding.js';

/** `keys` begin at the top of all settings, and `message` is known to hold no value. */
export function describe(
  { setting, kind, expected, isSection, isPart }: Finding,
  keys: readonly string[],
  message: string | undefined,
  layers: readonly Layer[],
): string {
  // YAML takes `{ password:secret }` for one key.
  const name =
    keys.map((key) => (kind === 'unknown-key' ? key.replace(/([:=\s]).+/s, '$1...') : key)).join('.') || 'the whole';
  const reasons = [expected && `expected ${expected}`, message].filter(Boolean).join(': ');
  const why = reasons ? ` (${reasons})` : '';
  // The last line of a key in base64 reads as an assignment.
  if (kind === 'unknown-key' && setting?.variable && setting.value === '=')
    return `a line in ${setting.source.slice(`${setting.variable} in `.length)} is no setting: put quotes around a value of several lines`;
  if (setting && kind === 'unknown-key')
    return `${name} is not a known setting${why}, from ${sourcesOf(setting)}: remove or rename it`;

  const advice = keys.length && !(isSection && setting) ? adviceFor(keys, setting, layers, isSection) : undefined;
  if (!setting) return `${name} is missing${why}${advice ? `: ${advice}` : ''}`;
  const part = isPart ? 'a part of ' : '';
  return `${part}${name} is invalid${why}, from ${sourcesOf(setting)}${advice ? `: correct it there, or ${advice}` : ''}`;
}

/** A section has the sources of its values. */
function sourcesOf(setting: Setting): string {
  const sources = [...new Set(leavesOf(setting).map(({ source }) => source))].filter(Boolean);
  return sources.slice(0, 5).join(', ') + (sources.length > 5 ? ` and ${sources.length - 5} more` : '');
}

/** Names a variable only where no later source would beat it. A setting that is a variable's has named it already. */
function adviceFor(
  keys: readonly string[],
  setting: Setting | undefined,
  layers: readonly Layer[],
  isSection: boolean,
): string | undefined {
  if (setting?.variable || setting?.isList) return undefined;
  const last = layers.findLastIndex((layer) => decides(layer, keys));
  const open = layers.slice(last + 1).filter(({ variables }) => variables);
  const layer = open.findLast(({ variables }) => variables?.kind === 'environment') ?? open.at(-1);
  if (!layer?.variables) {
    const fallback = layers[last] ?? layers.at(-1);
    return setting || !fallback ? undefined : `add it to ${fallback.source}`;
  }
  const name = variableFor(keys, layer.variables.prefix);
  if (!name) return undefined;
  const variable = isSection ? `${name}__<KEY>` : name;
  if (layer.variables.kind === 'folder') return `put it in the file ${variable} in ${layer.source}`;
  const form = setting && itemsOf(setting) ? ' to a list in JSON' : '';
  return `set ${variable}${layer.variables.kind === 'file' ? ` in ${layer.source}` : ''}${form}`;
}

/** Whether a layer replaces what earlier ones have at `keys`. Where a variable does that, a nested one beside it wins. */
function decides(setting: Setting | undefined, [key, ...rest]: readonly string[]): boolean {
  if (!setting) return false;
  if (key === undefined) return true;
  return setting.children ? decides(childOf(setting, key), rest) : !setting.variable;
}
