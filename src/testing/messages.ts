import type { PortwireError } from '../container/errors.js';
import { fault } from '../container/messages.js';

export function cannotIsolate(): PortwireError {
  const problem = 'isolate() needs AsyncLocalStorage, which this runtime lacks.';
  return fault('NO_SCOPE', problem, [], 'Run the tests one at a time, with reset() before each.');
}

const INHERIT = 'Set it up inside the isolate, or use isolate(fn, { inherit: true }).';

export const REGISTERED_OUTSIDE = `It is registered outside this isolate. ${INHERIT}`;

export function overridePassedOver(name: string): string {
  return `portwire: ${name} has an override outside this isolate, which does not apply in it.\n${INHERIT}`;
}
