import { createInjectionToken, inject, type Token } from 'portwire';
import { markOwn } from '../interop/own-key.js';
import { Config, type ConfigPath, keysOf, type Snapshot, snapshotOf } from './config.js';
import { check } from './schema/check.js';
import { describe } from './schema/describe.js';
import { safeMessage } from './schema/safe-message.js';
import { invalidConfig, settingAt } from './tree.js';

/**
 * A synchronous schema whose result has the type `T`, from zod, valibot, arktype or another Standard Schema library.
 */
export interface ConfigSchema<T> {
  /** The member that every Standard Schema has. The schema library adds it. */
  readonly '~standard': {
    /** Checks a value, and returns `{ value }` or `{ issues }`. It must not return a promise. */
    readonly validate: (value: unknown) => unknown;
    /** The schema's types, for the compiler. */
    readonly types?:
      | {
          /** The type of the checked value, which `inject` returns. */
          readonly output: T;
        }
      | undefined;
  };
}

/**
 * Makes a token for some settings, checked by a synchronous schema from zod, valibot, arktype or another Standard
 * Schema library. Without `configModule`, it reads `process.env`. The value is read once, when it is first injected.
 *
 * If a setting is missing or wrong, `inject` throws `INVALID_CONFIG`, which names the setting and shows no value. List
 * the token in a module's `requires` to get that error from `start()`.
 *
 * @example
 * ```ts
 * // Reads DB__HOST and DB__PORT.
 * const schema = z.object({ host: z.string(), port: z.number().default(5432) });
 * const DbSettings = createConfigToken('DbSettings', schema, { path: 'db' });
 * const { host, port } = inject(DbSettings);
 * ```
 */
export function createConfigToken<T>(
  name: string,
  schema: ConfigSchema<T>,
  options: {
    /** The setting or section that the schema gets, such as `'PORT'` or `'db'`. By default it gets all settings. */
    readonly path?: ConfigPath | undefined;
  } = {},
): Token<T> {
  if (typeof (Object(schema) as Partial<ConfigSchema<T>>)['~standard']?.validate !== 'function') {
    throw invalidConfig(
      `The schema of ${name} is not a Standard Schema.`,
      'Use one from zod 3.24+, valibot 1+ or the like.',
      [name],
    );
  }
  return markOwn(
    createInjectionToken<T>(name, {
      useFactory: () => read(name, schema, snapshotOf(inject(Config)), keysOf(options.path)) as T,
    }),
  );
}

function read(
  name: string,
  schema: ConfigSchema<unknown>,
  { tree, layers, keys }: Snapshot,
  path: readonly string[],
): unknown {
  const base = [...keys, ...path];
  const { run, findings } = check(schema, settingAt(tree, base));
  if (run.ended === 'is async') {
    const remedy = 'Use a synchronous one. Every schema of Yup is asynchronous, and so is one with an async check.';
    throw invalidConfig(`The schema of ${name} is asynchronous.`, remedy, [name]);
  }
  if (!findings.length) return run.value;

  const lines = findings.map((finding) => {
    const message = run.ended ? 'the schema read this last' : safeMessage(schema['~standard'], finding);
    return `\n  ${describe(finding, [...base, ...finding.keys], message, layers)}`;
  });
  const list = [...new Set(lines)].join('');
  const title = run.ended ? `The schema of ${name} threw` : `Bad settings for ${name}`;
  throw invalidConfig(`${title}:${list}`, 'Correct them. Values are not shown: they may be secret.', [name]);
}
