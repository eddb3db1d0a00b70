// What it takes to stop one object: its provider's onStop, its own disposer, or nothing.
import type { Binding, Container, ServiceRecord } from '../container/model.js';
import { State } from '../container/service-state.js';
import { stateOf } from '../features/extensions.js';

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

export function mayNeedStopping({ binding: { recipe }, raw }: ServiceRecord): boolean {
  return !!recipe.onStop || (recipe.kind !== 'useValue' && !!disposerOf(raw));
}

/** The one hook for an object, given all its records dependencies first. */
export function stopHookOf(
  holders: ServiceRecord[],
  livesOn: (object: unknown) => boolean,
): (() => unknown) | undefined {
  const object = objectOf(holders[0] as ServiceRecord);
  const { onStop, provider } = holders.find(({ binding }) => binding.recipe.onStop)?.binding.recipe ?? {};
  if (onStop) return () => onStop.call(provider, object);
  const isOurs = holders.some(madeItsObject) && !holders.some(({ binding }) => binding.recipe.kind === 'useValue');
  const dispose = isOurs && disposerOf(object);
  return dispose && !livesOn(object) ? () => dispose.call(object) : undefined;
}

/** False for a factory that only passed on what it had injected. */
function madeItsObject({ raw, needs, transients }: ServiceRecord): boolean {
  return !transients?.length && !needs?.some(({ value }) => value === raw);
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

const createIndex = (): { objects: Set<unknown>; count: number } => ({ objects: new Set(), count: 0 });

/** To be called when singletons leave the container's list, which otherwise only grows. */
export function forgetSingletons(container: Container): void {
  Object.assign(stateOf(container, createIndex), createIndex());
}

export function isSingleton(container: Container, object: unknown): boolean {
  const { singletons } = container;
  const index = stateOf(container, createIndex);
  for (; index.count < singletons.length; index.count++) {
    const { raw, value } = singletons[index.count] as ServiceRecord;
    index.objects.add(raw).add(value);
  }
  return index.objects.has(object);
}
