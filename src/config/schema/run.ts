import type { Setting } from '../tree.js';
import { type Fault, faultsOf } from './faults.js';
import { SchemaInput } from './input.js';
import type { Issue } from './libraries.js';

export interface Validator {
  readonly vendor?: string;
  readonly validate: (value: unknown) => unknown;
}

export interface Outcome {
  readonly value?: unknown;
  readonly faults: readonly Fault[];
  /** The schema gave no verdict. What it threw is dropped, since it may quote the value. */
  readonly ended?: 'threw' | 'threw or is async';
}

/** Runs a schema on plain data. */
export function validate(validator: Validator, input: unknown): Outcome {
  try {
    const result = validator.validate(input) as { value?: unknown; issues?: readonly Issue[] } | Promise<unknown>;
    if ('then' in result) {
      // zod answers with a promise when a transform throws.
      result.then(undefined, () => undefined);
      return { faults: [], ended: 'threw or is async' };
    }
    if (!result.issues) return { value: result.value, faults: [] };
    const faults = faultsOf(result.issues, validator.vendor);
    return { faults: faults.length ? faults : [{ keys: [], kind: 'rule' }] };
  } catch {
    return { faults: [], ended: 'threw' };
  }
}

export interface Run extends Outcome {
  /** The data that the schema saw, in its own spelling. */
  readonly input: unknown;
  readonly lastRead: readonly string[] | undefined;
}

/** Runs a schema on settings, whose keys it may spell as it likes. */
export function runSchema(validator: Validator, setting: Setting | undefined): Run {
  let input = new SchemaInput(setting);
  let outcome = validate(validator, input.value);
  if (input.wasListedEarly) {
    input = new SchemaInput(setting, input.spellings);
    outcome = validate(validator, input.value);
  }
  if (input.speltTwice.size && outcome.faults.length) {
    const single = new SchemaInput(setting, input.spellings, input.speltTwice);
    const retried = validate(validator, single.value);
    if (!retried.ended && !retried.faults.length) [input, outcome] = [single, retried];
  }
  return { ...outcome, value: input.close(outcome.value), input: input.close(input.value), lastRead: input.lastRead };
}
