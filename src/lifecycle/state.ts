import type { Container } from '../container/model.js';
import type { Failure } from '../scope/messages.js';

/** The hooks of a module, which is all that start and stop know of one. */
export interface Participant {
  readonly name: string;
  readonly configure?: (() => unknown) | undefined;
  readonly ready?: (() => unknown) | undefined;
  readonly shutdown?: (() => unknown) | undefined;
}

/** A call of `start` that has not settled. */
export interface Starting {
  readonly parent: Starting | undefined;
  /** Gives the start up. `timeout` then applies to the rollback, which does not wait for the `spared` tasks. */
  abort(reason: Error, timeout?: number, spared?: Set<unknown>): void;
  /** Resolves when it has succeeded or rolled back, with the failures of the rollback. */
  readonly ended: Promise<Failure[]>;
}

/** What start and stop share, for one container. */
export interface Lifecycle {
  readonly starting: Set<Starting>;
  /** The modules that a start has taken on, with whether they got far enough to need a shutdown. */
  readonly modules: Map<Participant, { stage: Starting; running: boolean }>;
  stopping: { result: Promise<Failure[]>; spared: Set<unknown> } | undefined;
}

const lifecycles = /* @__PURE__ */ new WeakMap<Container, Lifecycle>();

export function lifecycleOf(container: Container): Lifecycle {
  let lifecycle = lifecycles.get(container);
  if (!lifecycle)
    lifecycles.set(container, (lifecycle = { starting: new Set(), modules: new Map(), stopping: undefined }));
  return lifecycle;
}
