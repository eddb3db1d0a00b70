// The way of a scoped key that was injected before, while no extension takes part and nothing blocks the cache.
// It is what every request runs. Whatever is out of the ordinary goes back to `resolve`.
import { currentContext, currentOwner, currentTask, globalRef, resolutionStack } from '../container/context.js';
import type { Binding, ScopeStore, ServiceRecord, Slot } from '../container/model.js';
import { enter, failBuild, inject, resolve, setResult, withItem } from '../container/resolve.js';
import { runProvider } from '../container/run-provider.js';
import { move, State } from '../container/service-state.js';

export function injectAgain(slot: Slot): unknown {
  const context = currentContext();
  const { scope } = context;
  // Neither an isolate that has ended nor a task that was given up on blocks the cache.
  if (scope === undefined || context.ref !== globalRef || currentTask(context) !== undefined) return resolve(slot);
  const binding = slot.global as Binding;
  const record = scope.recordFor(binding);
  if (record.state !== State.Ready) {
    const { kind, onStart } = binding.recipe;
    const isOwn = record.state === State.Empty && record.scope === scope && record.binding === binding;
    if (!isOwn || onStart !== undefined || kind === 'useAsyncFactory') return resolve(slot);
    build(record, scope);
  }
  const owner = currentOwner(undefined);
  if (owner !== undefined) owner.needs = withNeed(owner.needs, record);
  return record.value;
}

/** The service is ready at once. Its needs have all started, since only a task is given one that has not. */
function build(record: ServiceRecord, scope: ScopeStore): void {
  const { binding } = record;
  const { depth, ownerDepth } = resolutionStack;
  enter(binding, record);
  move(record, State.Building);
  resolutionStack.ownerDepth = depth + 1;
  try {
    const raw = runProvider(binding, inject);
    setResult(record, raw, raw);
    move(record, State.Ready);
    scope.records.push(record);
  } finally {
    resolutionStack.depth = depth;
    resolutionStack.frames[depth] = undefined;
    resolutionStack.ownerDepth = ownerDepth;
    if (record.state === State.Building) failBuild(binding, record);
  }
}

/** Most services need one or two scoped ones, and a push onto a list of one would make room for nineteen. */
function withNeed(needs: ServiceRecord[] | undefined, need: ServiceRecord): ServiceRecord[] {
  if (needs === undefined) return [need];
  return needs.length === 1 ? [needs[0] as ServiceRecord, need] : withItem(needs, need);
}
