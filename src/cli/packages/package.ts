import type { Frame } from '../interpreter/frame.js';
import type { Opaque, Value } from '../interpreter/values/values.js';

/** A function whose effect the checker knows. A model names it with `declare const`. */
export type Operation = (args: readonly Value[], frame: Frame, awaited: boolean) => Value;

/** What the checker knows of a package, or of the runtime. */
export interface Package {
  readonly operations?: Readonly<Record<string, Operation>>;
  /** Sees each call of code that is not read. It gives the result, or nothing if the call is not one that it knows. */
  readonly call?: (callee: Opaque, args: readonly Value[], frame: Frame, awaited: boolean) => Value | undefined;
}
