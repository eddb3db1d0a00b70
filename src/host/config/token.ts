import { createInjectionToken, inject, type Token } from 'portwire';
import { Config, type ConfigPath, keysOf, treeOf } from './config.js';
import { childOf, invalidConfig, isPlainObject, type Setting, toValue } from './tree.js';
import { words } from './words.js';

/** What portwire uses of a Standard Schema, such as one from zod or valibot. */
export interface ConfigSchema<T> {
  readonly '~standard': {
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: T } | undefined;
  };
}

type Issue = Readonly<Record<string, unknown>> & {
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
};

/**
 * Makes a token for the settings at `path`, or for all of them, checked by a schema. Its value is a snapshot, taken
 * when it is first injected. An error names each bad setting by key and source, and never shows a value.
 */
export function createConfigToken<T>(
  name: string,
  schema: ConfigSchema<T>,
  options: { readonly path?: ConfigPath | undefined } = {},
): Token<T> {
  if (typeof (Object(schema) as Partial<ConfigSchema<T>>)['~standard']?.validate !== 'function') {
    throw invalidConfig(
      `The schema of ${name} is not a Standard Schema.`,
      'Use one from zod 3.24+, valibot 1+ or the like.',
      [name],
    );
  }
  return createInjectionToken<T>(name, {
    useFactory: () => check(name, schema, treeOf(inject(Config)), keysOf(options.path)),
  });
}

function check<T>(name: string, schema: ConfigSchema<T>, root: Setting | undefined, keys: readonly string[]): T {
  const setting = keys.reduce(childOf, root);
  const views = new Map<unknown, Setting>();
  let result = validate(name, schema, viewOf(setting, views));
  // A section that is absent counts as empty: its defaults apply, and the error names the keys that are missing.
  if (!setting && result.issues) {
    const asEmpty = validate(name, schema, {});
    if (asEmpty.issues ? asEmpty.issues.every(({ path }) => path?.length) : isPlainObject(asEmpty.value))
      result = asEmpty;
  }
  if (!result.issues) return withoutViews(result.value, views) as T;
  const lines = new Set(result.issues.map((issue) => `\n  ${describe(issue, root, keys)}`));
  throw invalidConfig(
    `Bad settings for ${name}:${[...lines].join('')}`,
    'Correct them. Values are not shown: they may be secret.',
    [name],
  );
}

function validate(
  name: string,
  schema: ConfigSchema<unknown>,
  input: unknown,
): { value?: unknown; issues?: readonly Issue[] } {
  let result: { issues?: readonly Issue[]; then?: (ok: undefined, failed: () => void) => void };
  try {
    result = schema['~standard'].validate(input) as typeof result;
  } catch {
    // What a transform throws may quote the value.
    return { issues: [{}] };
  }
  if (!result.then) return result;
  result.then(undefined, () => undefined);
  throw invalidConfig(
    `The schema of ${name} threw, or is asynchronous.`,
    'Check the settings that it transforms, and keep it synchronous.',
    [name],
  );
}

/** A schema does not tell its keys, so it gets objects that answer to whichever spelling it asks a variable for. */
function viewOf(setting: Setting | undefined, views: Map<unknown, Setting>): unknown {
  if (!setting?.children) return toValue(setting);
  const plain = Object.fromEntries([...setting.children].map(([key, child]) => [key, viewOf(child, views)]));
  const other = (key: string | symbol): Setting | undefined =>
    typeof key === 'string' && !(key in plain) ? childOf(setting, key) : undefined;
  const view = new Proxy(plain, {
    has: (_, key) => key in plain || !!other(key),
    get: (_, key) => (key in plain ? (Reflect.get(plain, key) as unknown) : viewOf(other(key), views)),
  });
  views.set(view, setting);
  return view;
}

/** A schema may pass a part of its input through. */
function withoutViews(value: unknown, views: Map<unknown, Setting>, seen = new Set()): unknown {
  if (views.has(value)) return toValue(views.get(value));
  if ((Array.isArray(value) || isPlainObject(value)) && !seen.has(value)) {
    seen.add(value);
    for (const [key, item] of Object.entries(value))
      Reflect.defineProperty(value, key, { value: withoutViews(item, views, seen) });
  }
  return value;
}

/** An issue's message may quote the value, so this uses only the fields that come from the schema. */
function describe(issue: Issue, root: Setting | undefined, base: readonly string[]): string {
  const keys: string[] = [];
  let setting = root;
  for (const step of [...base, ...(issue.path ?? [])]) {
    const key = String(typeof step === 'object' ? step.key : step);
    // Below a plain value, the keys come from a transform of that value.
    if (setting && !setting.children && !Array.isArray(setting.value) && keys.length >= base.length) break;
    keys.push(key);
    setting = childOf(setting, key);
  }
  const key = keys.join('.') || 'the whole';
  if (!setting)
    return `${key} is missing (as a variable: ${keys.map(words).join('__').toUpperCase()}, after any prefix)`;
  const rules = ['expected', 'format', 'minimum', 'maximum', 'values', ...(setting.children ? ['keys'] : [])].flatMap(
    (field) => {
      const rule = [issue[field]].flat().filter((part) => typeof part === 'string' || typeof part === 'number');
      return rule.length ? `${field} ${rule.join(' | ')}` : [];
    },
  );
  const rule = rules.join(', ') || [issue.code, issue.type].find((kind) => typeof kind === 'string');
  return `${key} is invalid${rule ? ` (${rule})` : ''}, from ${setting.source}`;
}
