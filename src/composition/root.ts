import { lifecycleOf } from '../async/lifecycle-state.js';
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

/** A started application, which `root.start` resolves with. It works with `await using`. */
export interface App {
  /**
   * Like `stop()`, but always stops this application, even after `reset()`. Rejects with `STOP_FAILED` if a hook throws
   * or runs out of time.
   */
  stop(options?: StopOptions): Promise<void>;
  /** Stops the application at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** The options of `root.start`. */
interface RootStartOptions extends StartOptions {
  /**
   * For hot reload: pass `import.meta.url`, or any fixed string. If an application was started with the same value, it
   * is stopped and `reset()` is called first. So register only in the root's modules.
   */
  readonly replace?: string | undefined;
}

/** The name of a profile, as an argument. A root without profiles takes none. */
type ProfileArgument<P> = [P] extends [never] ? [profile?: undefined] : [profile: P];

/** An application's modules and profiles, from `defineCompositionRoot`. `P` is the union of the profiles' names. */
export interface CompositionRoot<P extends string = never> {
  /**
   * Registers the root's modules and then the profile's, synchronously, and starts nothing. Use it in unit tests.
   * Throws `INVALID_COMPOSITION` for a lazy module. If a module throws, all registrations of this call are undone.
   */
  register(...profile: ProfileArgument<P>): void;
  /**
   * Registers the modules in a temporary container, and checks `requires`, `deps` and aliases. Rejects with one
   * `INVALID_COMPOSITION` for all missing providers, cycles, and singletons that depend on a scoped service.
   *
   * It does not see `inject` calls. To check those, run `portwire check`.
   */
  verify(...profile: ProfileArgument<P>): Promise<void>;
  /**
   * Registers the root's modules and then the profile's, and starts the application as `start()` does, with the same
   * errors. Resolves with an object that has `stop()`. For a root without profiles, pass options as
   * `root.start(undefined, options)`.
   */
  start(...args: [...ProfileArgument<P>, options?: RootStartOptions]): Promise<App>;
}

/**
 * Makes a composition root: the one place that says which modules the application has in each environment. Nothing is
 * registered until you call its `start` or `register` with the name of a profile.
 *
 * Throws `INVALID_COMPOSITION` for an unknown field, or a profile that is not an array.
 *
 * @example
 * ```ts
 * const root = defineCompositionRoot({
 *   profiles: { production: [smtpModule], test: [fakeMailModule] },
 *   requires: [Mailer],
 * });
 * const app = await root.start('production');
 * await app.stop();
 * ```
 */
export function defineCompositionRoot<P extends string = never>(definition: {
  /** The modules of every profile. They load before the profile's own. */
  readonly modules?: readonly ModuleSource[] | undefined;
  /** The modules of each environment, by its name, such as `production` or `test`. */
  readonly profiles?: Readonly<Record<P, readonly ModuleSource[]>> | undefined;
  /**
   * Keys that must have a provider in every profile. `start` and `verify` check them, and `start` builds the
   * singletons.
   */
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
  for (const binding of [...container.bindings.values(), ...lifecycleOf(container).droppedValues.values()])
    binding.wasStopped = true;
  await stopContainer(container, undefined, errors);
}
