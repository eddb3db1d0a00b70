// What it takes to stop one object: its provider's onStop, its own disposer, or nothing.
import type { Binding, ServiceRecord } from '../container/model.js';
import type { StopOutcome } from '../container/recipe.js';
import { canMove, State } from '../container/service-state.js';

/** Where the runtime lacks a symbol, compilers fall back on the registered one. */
function wellKnown(name: string): symbol {
  return (Symbol as unknown as Partial<Record<string, symbol>>)[name] ?? Symbol.for(`Symbol.${name}`);
}
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = /* @__PURE__ */ wellKnown(
  'asyncDispose',
) as typeof Symbol.asyncDispose;
const DISPOSE = /* @__PURE__ */ wellKnown('dispose');

/** Such a value is portwire's to stop from its registration on, whether or not anybody injects it. */
export function isHandedOver({ recipe }: Binding): boolean {
  return recipe.kind === 'useValue' && !!recipe.onStop;
}

export function objectOf({ state, raw, binding }: ServiceRecord): unknown {
  return state === State.Empty ? binding.recipe.source : raw;
}

/** Two equal strings or numbers are not one service. */
export function hasIdentity(value: unknown): boolean {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** A service whose factory or `onStart` was given up on is not: it stops when that ends. */
export function isStoppable(record: ServiceRecord): boolean {
  return canMove(record, State.Stopping) && (record.state !== State.Empty || isHandedOver(record.binding));
}

export function hasDisposer(object: unknown): boolean {
  return disposerOf(object) !== undefined;
}

/** Calls the record's `onStop`, or else its object's disposer. */
export function callStopHook({ binding: { recipe }, raw }: ServiceRecord, outcome: StopOutcome): unknown {
  return recipe.onStop === undefined ? dispose(raw) : recipe.onStop.call(recipe.provider, raw, outcome);
}

/** The disposer of a Node server rejects if the server does not listen, as when a module's `shutdown` has closed it. */
function dispose(object: unknown): unknown {
  const result = disposerOf(object)?.call(object);
  if (result === undefined || !('listening' in Object(object))) return result;
  return Promise.resolve(result).catch((error: unknown) => {
    if ((Object(error) as { code?: unknown }).code !== 'ERR_SERVER_NOT_RUNNING') throw error;
  });
}

function disposerOf(object: unknown): (() => unknown) | undefined {
  try {
    const disposable = object as Partial<Record<symbol, unknown>> | null | undefined;
    const dispose = disposable?.[ASYNC_DISPOSE] ?? disposable?.[DISPOSE];
    return typeof dispose === 'function' ? (dispose as () => unknown) : undefined;
  } catch {
    // A strict proxy throws on a property that it does not have.
    return undefined;
  }
}
