import type { PortwireError } from '../container/errors.js';
import { fault } from '../container/messages.js';

export function cannotIsolate(): PortwireError {
  const problem = 'isolate() needs AsyncLocalStorage, which this runtime lacks.';
  return fault('NO_SCOPE', problem, [], 'Run the tests one at a time, with reset() before each.');
}
