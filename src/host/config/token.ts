import { createInjectionToken, inject, type Token } from 'portwire';
import { Config, type ConfigPath, keysOf, type Snapshot, snapshotOf } from './config.js';
import { check } from './schema/check.js';
import { describe } from './schema/describe.js';
import { locate } from './schema/finding.js';
import type { Validator } from './schema/run.js';
import { safeMessage } from './schema/safe-message.js';
import { invalidConfig, settingAt } from './tree.js';

/** What portwire uses of a Standard Schema, such as one from zod, valibot or arktype. */
export interface ConfigSchema<T> {
  readonly '~standard': {
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: T } | undefined;
  };
}

/**
 * Makes a token for the settings at `path`, or for all of them, checked by a schema. Its value is a snapshot, taken
 * when it is first injected. An error names each bad setting and the variable that mends it, and never shows a value.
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
    useFactory: () => read(name, schema['~standard'], snapshotOf(inject(Config)), keysOf(options.path)) as T,
  });
}

function read(name: string, validator: Validator, { tree, layers, keys }: Snapshot, path: readonly string[]): unknown {
  const base = [...keys, ...path];
  const given = settingAt(tree, base);
  const { run, findings } = check(validator, given);
  if (!run.ended && !findings.length) return run.value;

  // Nothing tells where a schema threw, but what it read last is most often the place.
  if (run.ended) findings.push(locate({ keys: run.lastRead ?? [], kind: 'rule' }, given, run));
  const lines = findings.map((finding) => {
    const isGuess = run.ended && finding === findings.at(-1);
    const message = isGuess ? 'the schema read this last' : safeMessage(validator, finding);
    return `\n  ${describe(finding, [...base, ...finding.keys], message, layers)}`;
  });
  const list = [...new Set(lines)].join('');
  if (run.ended === 'threw or is async')
    throw invalidConfig(
      `The schema of ${name} threw, or is asynchronous:${list}`,
      'Check the settings that it transforms, and keep it synchronous.',
      [name],
    );
  const title = run.ended ? `The schema of ${name} threw` : `Bad settings for ${name}`;
  throw invalidConfig(`${title}:${list}`, 'Correct them. Values are not shown: they may be secret.', [name]);
}
