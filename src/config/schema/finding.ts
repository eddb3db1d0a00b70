import { childOf, isInsideVariable, type Setting } from '../tree.js';
import type { Fault } from './faults.js';
import type { Run } from './run.js';

/** The source of what stands in for a setting that nobody gave. */
export const NOWHERE = '';

/** A fault, with its keys cut off at the setting that it is about. */
export interface Finding extends Fault {
  /** `undefined` where it is missing. */
  readonly setting: Setting | undefined;
  /** The schema was given an object there, which may be an empty one that nobody set. */
  readonly isSection: boolean;
  /** Some of the fault's keys were cut off, so it is about a part of the setting's value. */
  readonly isPart: boolean;
  /** The run that gave the fault, and the fault as it was given. */
  readonly run: Run;
  readonly original: Fault;
}

interface Place {
  readonly keys: readonly string[];
}

/** The same for all that are about one setting. */
export function idOf({ keys }: Place): string {
  return JSON.stringify(keys);
}

export function isWithin(inner: Place, outer: Place): boolean {
  return outer.keys.every((key, at) => inner.keys[at] === key);
}

/** Keys that may be a part of a value are cut off: those that a transform made of it, and those in a variable's JSON. */
export function locate(fault: Fault, root: Setting | undefined, run: Run): Finding {
  const keys: string[] = [];
  let setting = root;
  for (const key of fault.keys) {
    if (setting && !setting.children && !Array.isArray(setting.value) && setting.source !== NOWHERE) break;
    const child = childOf(setting, key);
    if (child && isInsideVariable(child) && setting?.children && !setting.isList) break;
    keys.push(key);
    setting = child;
  }
  const isPart = keys.length < fault.keys.length;
  return {
    ...fault,
    keys,
    kind: isPart ? 'rule' : fault.kind,
    isPart,
    setting: setting?.source === NOWHERE ? undefined : setting,
    isSection: !!setting?.children && !setting.isList,
    run,
    original: fault,
  };
}
