// Hot reload: ends the application that a file started before the file was evaluated again.
import { currentContainer, currentContext, globalRef, within } from '../container/context.js';
import type { Container, ContainerRef } from '../container/model.js';
import { reset } from '../container/registry.js';
import { perContainer } from '../features/extensions.js';
import { stopContainer } from '../lifecycle/stop.js';
import { forgottenByReplacement, secondReplaceable } from './messages.js';

/** For each file, the function that ends its application. That is told where the next will run. Other versions call it too. */
type Endings = Map<string, (successor: unknown) => Promise<void>>;

const SHARED = /* @__PURE__ */ Symbol.for('portwire.applications');
const inIsolates = /* @__PURE__ */ new WeakMap<ContainerRef, Endings>();
const ownerOf = /* @__PURE__ */ perContainer((): { file?: string | undefined } => ({}));

/** All copies of portwire share the global list, since `bun --hot` evaluates portwire again as well. */
function endingsFor(ref: ContainerRef): Endings {
  if (ref === globalRef) return ((globalThis as Partial<Record<symbol, Endings>>)[SHARED] ??= new Map<string, never>());
  const endings: Endings = inIsolates.get(ref) ?? new Map<string, never>();
  inIsolates.set(ref, endings);
  return endings;
}

/** Calls `start` once the file's earlier application has ended, and gives the container that it started. */
export async function startInPlaceOf(url: string, start: (container: Container) => Promise<void>): Promise<Container> {
  // Vite adds the time of the edit to the URL of a file.
  const file = url.replace(/\?.*/, '');
  const { ref } = currentContext();
  const other = ownerOf(currentContainer()).file;
  if (other !== undefined && other !== file) throw secondReplaceable(other, file);

  const endings = endingsFor(ref);
  const earlier = endings.get(file);
  const begin = (): Application => within({ ref, scope: undefined, task: undefined }, () => launch(file, start));
  const begun = earlier ? earlier(ref).then(begin) : Promise.resolve(begin());
  endings.set(file, async (successor) => end(await begun, ref, successor === ref));
  const { container, started } = await begun;
  await started;
  return container;
}

interface Application {
  readonly container: Container;
  readonly started: Promise<void>;
  /** The keys that were registered before it began. No module will register them again. */
  readonly outsiders: string[];
}

function launch(file: string, start: (container: Container) => Promise<void>): Application {
  const container = currentContainer();
  const outsiders = container.bindings.filter(({ implicit }) => !implicit).map(({ slot }) => slot.name);
  ownerOf(container).file = file;
  const started = start(container).catch((error: unknown) => {
    ownerOf(container).file = undefined;
    throw error;
  });
  return { container, started, outsiders };
}

async function end({ container, outsiders }: Application, ref: ContainerRef, isReused: boolean): Promise<void> {
  // A start that failed has left the container as it found it.
  if (ownerOf(container).file === undefined) return;
  // The edit may be the very thing that mends a failing hook, so the new application starts all the same.
  await stopContainer(container).catch(console.error);
  if (ref.container !== container) return;
  if (isReused && outsiders.length) console.warn(forgottenByReplacement(outsiders));
  within({ ref, scope: undefined, task: undefined }, reset);
}
