import { activityOf } from '../async/activity.js';
import { Task } from '../async/task.js';
import { currentContainer } from '../container/context.js';
import { type Container, createContainer } from '../container/model.js';
import type { Key } from '../container/token.js';
import { allOrNothing } from '../lifecycle/changes.js';
import { stopContainer, type StopOptions } from '../lifecycle/stop.js';
import { ASYNC_DISPOSE } from '../shutdown/stop-hook.js';
import { loadAll, loadNow, type Plan } from './load.js';
import { invalidDefinition, unknownProfile } from './messages.js';
import { assertFields, assertKeys, type ModuleSource } from './module.js';
import { startInPlaceOf } from './replace.js';
import { assertStartOptions, startContainer, type StartOptions } from './start.js';
import { verify } from './verify.js';

/** A started application. */
export interface App {
  /** Like `stop()`, but always for this application, even after `reset()`. */
  stop(options?: StopOptions): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

interface RootStartOptions extends StartOptions {
  /** For hot reload: `import.meta.url`, or any name. What was started with the same one before is stopped and reset first. */
  readonly replace?: string | undefined;
}

/** The name of a profile. A root without profiles takes none. */
type ProfileArgument<P> = [P] extends [never] ? [profile?: undefined] : [profile: P];

/** The one place that decides which adapters run. `P` is the union of its profiles' names. */
export interface CompositionRoot<P extends string = never> {
  /** Registers the modules and no more, for unit tests and simple programs. It refuses a lazy module. */
  register(...profile: ProfileArgument<P>): void;
  /** Checks `requires`, `deps` and aliases in a throwaway container. It does not see `inject` calls. */
  verify(...profile: ProfileArgument<P>): Promise<void>;
  /** Like `start()`, with the root's modules, then the profile's. */
  start(...args: [...ProfileArgument<P>, options?: RootStartOptions]): Promise<App>;
}

/** Defines an application: the modules that it always has, those of each profile, and the keys that it requires. */
export function defineCompositionRoot<P extends string = never>(definition: {
  readonly modules?: readonly ModuleSource[] | undefined;
  readonly profiles?: Readonly<Record<P, readonly ModuleSource[]>> | undefined;
  readonly requires?: readonly Key[] | undefined;
}): CompositionRoot<P> {
  assertFields('composition root', definition, { modules: ['array'], profiles: ['object'], requires: ['array'] });
  const { modules = [], requires = [] } = definition;
  assertKeys('the composition root', requires);
  const profiles = new Map<unknown, readonly ModuleSource[]>(Object.entries(definition.profiles ?? {}));
  for (const [name, list] of profiles) {
    if (!Array.isArray(list)) throw invalidDefinition(`profile ${String(name)}`, 'it must be a list of modules', list);
  }

  const planFor = (profile: unknown): Plan => {
    const chosen = profile === undefined && !profiles.size ? [] : profiles.get(profile);
    if (!chosen) throw unknownProfile(profile, [...profiles.keys()] as string[]);
    return { modules: [...modules, ...chosen], requires };
  };
  return {
    register(profile?: unknown) {
      const plan = planFor(profile);
      allOrNothing((task) => {
        loadNow(plan, task);
      });
    },
    verify: async (profile?: unknown) => verifyPlan(planFor(profile)),
    async start(profile?: unknown, options: RootStartOptions = {}) {
      const plan = planFor(profile);
      assertStartOptions(options, { replace: ['string'] });
      const start = (target: Container): Promise<void> => startContainer(target, plan, options);
      let container = currentContainer();
      if (options.replace === undefined) await start(container);
      else container = await startInPlaceOf(options.replace, start);
      return {
        stop: (how?: StopOptions) => stopContainer(container, how),
        [ASYNC_DISPOSE]: () => stopContainer(container),
      };
    },
  } as unknown as CompositionRoot<P>;
}

async function verifyPlan(plan: Plan): Promise<void> {
  const container = createContainer();
  const task = new Task(container, 'verify', { ref: { container, fallbackTask: undefined } });
  const errors: unknown[] = [];
  try {
    await loadAll(plan, task);
    verify(container);
  } catch (error) {
    errors.push(error);
  }
  task.end();
  // A module may have injected something while it registered. A value that it only handed over is the real start's.
  const { stoppedValues, droppedValues } = activityOf(container);
  for (const binding of [...container.bindings, ...droppedValues.values()]) stoppedValues.add(binding);
  await stopContainer(container, undefined, errors);
}
