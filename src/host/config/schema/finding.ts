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
  /** The run that gave the fault, and the fault as it was given. */
  readonly run: Run;
  readonly original: Fault;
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
  return {
    ...fault,
    keys,
    kind: keys.length < fault.keys.length ? 'rule' : fault.kind,
    setting: setting?.source === NOWHERE ? undefined : setting,
    isSection: !!setting?.children && !setting.isList,
    run,
    original: fault,
  };
}
