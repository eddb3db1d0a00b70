import { type Setting, toValue } from '../tree.js';
import { type Fault, faultsOf } from './faults.js';
import type { Issue } from './libraries.js';

export interface Validator {
  readonly vendor?: string;
  readonly validate: (value: unknown) => unknown;
}

export interface Outcome {
  readonly value?: unknown;
  readonly faults: readonly Fault[];
  /** The schema gave no verdict. What it threw is dropped, since it may quote the value. */
  readonly ended?: 'threw' | 'is async';
}

/** Runs a schema on plain data. */
export function validate(validator: Validator, input: unknown): Outcome {
  try {
    const result = validator.validate(input) as { value?: unknown; issues?: readonly Issue[] } | Promise<unknown>;
    if ('then' in result) {
      result.then(undefined, () => undefined);
      return { faults: [], ended: 'is async' };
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
}

export function runSchema(validator: Validator, setting: Setting | undefined): Run {
  // Two copies, since a schema may change its input.
  return { ...validate(validator, toValue(setting)), input: toValue(setting) };
}
