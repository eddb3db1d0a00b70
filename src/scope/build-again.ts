// Builds a scoped service after its first time. It is `construct`, less the steps for extensions and for first uses.
import { resolutionStack } from '../container/context.js';
import type { ScopeStore, ServiceRecord } from '../container/model.js';
import { enter, failBuild, inject, setResult, withItem } from '../container/resolve.js';
import { runProvider } from '../container/run-provider.js';
import { move, State } from '../container/service-state.js';

/** The service is ready at once. Its needs have all started, since only a task is given one that has not. */
export function buildAgain(record: ServiceRecord, scope: ScopeStore): unknown {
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
    return raw;
  } finally {
    resolutionStack.depth = depth;
    resolutionStack.frames[depth] = undefined;
    resolutionStack.ownerDepth = ownerDepth;
    if (record.state === State.Building) failBuild(binding, record);
  }
}

/** Most services need one or two scoped ones, and a push onto a list of one would make room for nineteen. */
export function withNeed(needs: ServiceRecord[] | undefined, need: ServiceRecord): ServiceRecord[] {
  if (needs === undefined) return [need];
  return needs.length === 1 ? [needs[0] as ServiceRecord, need] : withItem(needs, need);
}
