// This is kept for compatibility, for applications that have a pino before 10.4 and do not set `levelFormat`.
// Their lines give the level by name. But there the worker of a transport with `targets` compares the level in the line with
// each target's number, and drops a line that has a name. Only those transports get the number.
import type { Worker } from 'node:worker_threads';
import type { Transport } from './streams.js';

interface WorkerSetup {
  readonly filename: string;
  /** How many of each the transport was given. */
  readonly targets?: number;
  readonly pipelines?: number;
}

/** How long a worker may take to start, in milliseconds. */
const START_LIMIT = 5000;

const answers = new WeakMap<Transport, boolean>();

/** @internal Whether the transport is of an older pino, and would drop a line that gives its level by name. */
export function dropsNamedLevels(transport: Transport, pinoVersion: string): boolean {
  if (!answers.has(transport) && !transport.destroyed) {
    const isOlder = pinoVersion.localeCompare('10.4', 'en', { numeric: true }) < 0;
    const setup = isOlder || isOfOldThreadStream(transport) ? readSetup(transport.worker) : undefined;
    // With no answer, the transport is taken to be of the logger's own pino. Every older one takes a number.
    answers.set(transport, setup ? routesByLevel(setup) : isOlder);
  }
  return answers.get(transport) ?? false;
}

/** A library may bring a transport of its own, older pino. The thread-stream of those has no list of flushes yet. */
function isOfOldThreadStream(transport: Transport): boolean {
  const key = Object.getOwnPropertySymbols(transport).find(({ description }) => description === 'kImpl');
  return !!key && !('flushCallbacks' in Reflect.get(transport, key));
}

function routesByLevel({ filename, targets, pipelines }: WorkerSetup): boolean {
  if (pipelines !== undefined) return (targets ?? 0) + pipelines > 1;
  // pino 7 and 8 route for a single target too, and pass the steps of a pipeline as `targets` to another worker.
  return targets !== undefined && !/pipeline[^/]*$/.test(filename);
}

/**
 * A transport keeps no trace of its options on this thread, so they are read from the worker, through an inspector
 * session within the process. It opens no port. The wait blocks, because a line that was held back would be lost to
 * an `end()` or an exit right after it.
 */
function readSetup({ threadId }: Worker): WorkerSetup | undefined {
  // This can interrupt the worker anywhere in its start, so it must not be what loads a module.
  const expression = `if (process.moduleLoadList.includes('NativeModule worker_threads')) {
    const { filename, workerData: options } = process.getBuiltinModule('node:worker_threads').workerData;
    ({ filename, targets: options.targets?.length, pipelines: options.pipelines?.length });
  }`;
  const message = JSON.stringify({ id: 1, method: 'Runtime.evaluate', params: { expression, returnByValue: true } });
  let sessionId: string | undefined;
  let setup: WorkerSetup | undefined;
  let deadline = performance.now() + START_LIMIT;
  try {
    const session = new (process.getBuiltinModule('node:inspector').Session)();
    session.on('NodeWorker.attachedToWorker', ({ params }) => {
      if (Number(/\d+/.exec(params.workerInfo.title)) === threadId) sessionId = params.sessionId;
    });
    session.on('NodeWorker.detachedFromWorker', ({ params }) => {
      if (params.sessionId === sessionId) deadline = 0;
    });
    session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
      setup ??= (JSON.parse(params.message) as { result?: { result: { value?: WorkerSetup } } }).result?.result.value;
    });
    session.connect();
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false }, (error) => {
      if (error) deadline = 0;
    });
    while (!setup && performance.now() < deadline) {
      if (sessionId) session.post('NodeWorker.sendMessageToWorker', { sessionId, message });
      // The inspector delivers its events during this sleep.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
    session.disconnect();
  } catch {
    // This runtime has no inspector, or does not permit its use.
  }
  return setup;
}
