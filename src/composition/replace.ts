// Hot reload: ends the application that a file started before the file was evaluated again.
import { bindingsIn } from '../container/bindings.js';
import { currentContainer, currentContext, globalRef, within } from '../container/context.js';
import type { Container, ContainerRef } from '../container/model.js';
import { reset } from '../container/registry.js';
import { perContainer } from '../features/extensions.js';
import { stopContainer } from '../lifecycle/stop.js';
import { forgottenByReplacement, secondReplaceable } from './messages.js';

/** For each file, the function that stops its application. Other versions call it too. */
type Endings = Map<string, () => Promise<void>>;

const SHARED = /* @__PURE__ */ Symbol.for('portwire.applications');
const inIsolates = /* @__PURE__ */ new WeakMap<ContainerRef, Endings>();
/** `outsiders` are the keys that were registered before the file's start. No module will register them again. */
const ownerOf = /* @__PURE__ */ perContainer((): { file?: string | undefined; outsiders?: string[] } => ({}));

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
  const begun = earlier ? earlier().then(begin) : Promise.resolve(begin());
  endings.set(file, async () => end((await begun).container));
  const { container, started } = await begun;
  await started;
  return container;
}

interface Application {
  readonly container: Container;
  readonly started: Promise<void>;
}

/** Only a container that is used again is reset. That of an earlier copy stays stopped, and refuses the requests that still reach it. */
function launch(file: string, start: (container: Container) => Promise<void>): Application {
  const { file: owner, outsiders = [] } = ownerOf(currentContainer());
  if (owner === file) {
    if (outsiders.length) console.warn(forgottenByReplacement(outsiders));
    reset();
  }
  const container = currentContainer();
  const registered = bindingsIn(container).filter(({ implicit }) => !implicit);
  Object.assign(ownerOf(container), { file, outsiders: registered.map(({ slot }) => slot.name) });
  const started = start(container).catch((error: unknown) => {
    ownerOf(container).file = undefined;
    throw error;
  });
  return { container, started };
}

async function end(container: Container): Promise<void> {
  // A start that failed has left the container as it found it.
  if (ownerOf(container).file === undefined) return;
  // The edit may be the very thing that mends a failing hook, so the new application starts all the same.
  await stopContainer(container).catch(console.error);
}
