// What it takes to stop one object: its provider's onStop, its own disposer, or nothing.
import type { Binding, Container, ServiceRecord } from '../container/model.js';
import type { StopOutcome } from '../container/recipe.js';
import { canMove, State } from '../container/service-state.js';
import { perContainer } from '../features/extensions.js';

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

export function hasStopHook(record: ServiceRecord): boolean {
  if (record.binding.recipe.onStop !== undefined) return true;
  return !isValue(record) && disposerOf(record.raw) !== undefined && madeItsObject(record);
}

/** Its object was given to portwire, and so is not portwire's to dispose of. */
export function isValue({ binding: { recipe } }: ServiceRecord): boolean {
  return recipe.kind === 'useValue' || recipe.kind === 'fromScope';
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

/** False for a factory that only passed on what it had injected. */
export function madeItsObject({ raw, needs, transients }: ServiceRecord): boolean {
  return transients === undefined && !needs?.some(({ value }) => value === raw);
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

const indexOf = /* @__PURE__ */ perContainer(() => ({ objects: new Set<unknown>(), count: 0 }));

/** To be called when singletons leave the container's list, which otherwise only grows. */
export function forgetSingletons(container: Container): void {
  Object.assign(indexOf(container), { objects: new Set(), count: 0 });
}

export function isSingleton(container: Container, object: unknown): boolean {
  const index = indexOf(container);
  if (index.count < container.singletons.length) catchUp(index, container.singletons);
  return index.objects.has(object);
}

function catchUp(index: { objects: Set<unknown>; count: number }, singletons: ServiceRecord[]): void {
  for (; index.count < singletons.length; index.count++) {
    const { raw, value } = singletons[index.count] as ServiceRecord;
    index.objects.add(raw).add(value);
  }
}
