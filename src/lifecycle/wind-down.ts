// The steps that stop() and the rollback of a failed start have in common.
import type { Container, Instance, Realm } from '../container/model.js';
import { cool } from '../container/resolve.js';
import type { Failure } from '../scope/messages.js';
import { AsyncTask, taskOf } from '../scope/task.js';
import { attempt, stopInstances, type Teardown } from '../scope/teardown.js';
import { lifecycleOf, type Starting } from './state.js';

export class WindDown {
  readonly failures: Failure[] = [];
  /** Keeps the hooks in this container, and out of the caller's scope. */
  readonly task: AsyncTask;
  private readonly container: Container;
  private readonly teardown: Teardown;

  constructor(container: Container, realm: Realm, timeout: number, stage?: AsyncTask['stage']) {
    this.container = container;
    const task = (this.task = new AsyncTask(container, 'stop', { realm, stage }));
    this.teardown = {
      timeout,
      enter: (hook) => task.follow(hook),
      find: (key) => container.bindings.get(key)?.instance,
    };
  }

  /** Runs the `shutdown` hooks of the chosen modules, last first. */
  async modules(chosen: (stage: Starting) => boolean): Promise<void> {
    const { modules } = lifecycleOf(this.container);
    for (const [module, { stage, running }] of [...modules].reverse()) {
      if (!chosen(stage)) continue;
      modules.delete(module);
      if (running && module.shutdown)
        await attempt(`module ${module.name}`, module.shutdown.bind(module), this.teardown, this.failures);
    }
  }

  /** Stops the chosen singletons and their dependents, and forgets them. */
  async services(chosen: (instance: Instance) => boolean): Promise<void> {
    const { container } = this;
    const doomed = new Set<Instance>();
    const stoppedObjects = new Set<unknown>();
    // A hook may build something more, which the next round stops.
    for (;;) {
      const round: Instance[] = [];
      const surviving = new Set<unknown>();
      for (const instance of container.singletons) {
        if (doomed.has(instance)) continue;
        if (chosen(instance) || instance.needs.some((need) => doomed.has(need))) {
          doomed.add(instance);
          // An instance whose onStart is still running stops when that ends.
          if (!taskOf(instance)?.calling) round.push(instance);
        } else surviving.add(instance.raw);
      }
      if (!round.length) break;
      const outlives = (object: unknown): boolean => surviving.has(object) || stoppedObjects.has(object);
      this.failures.push(...(await stopInstances(round, { ...this.teardown, outlives })));
      for (const { raw } of round) stoppedObjects.add(raw);
    }

    container.singletons = container.singletons.filter((instance) => !doomed.has(instance));
    for (const binding of container.bindings.values()) {
      const { instance } = binding;
      if (instance && (doomed.has(instance) || instance.task?.abandoned)) binding.instance = undefined;
      // Until now this wind-down's task has kept the short cut closed.
      cool(binding);
    }
  }
}
