// The container's state. It is plain data, so that a bundler keeps only the functions that a program calls.
import type { Key, Lifetime } from './provider.js';
import type { Recipe } from './recipe.js';

/** All that `reset()` forgets. */
export interface Container {
  /** In order of registration. Defaults join when they are first looked up. */
  readonly bindings: Map<Key, Binding>;
  /** In the order in which their construction ended. */
  singletons: Instance[];
  /** `draining` refuses new scopes, `stopping` also async work, `stopped` every injection. */
  phase: 'open' | 'draining' | 'stopping' | 'stopped';
  openScopes: number;
  onScopeClosed?: (() => void) | undefined;
  /** Present once `decorate` was called. */
  decorators?: Decorators;
  /** Present while somebody observes. */
  report?: Report | undefined;
  /** Both are present once the tsyringe child exists. */
  bridge?: unknown;
  mirror?: (key: Key) => void;
  tasks?: Set<Task>;
  debug?: boolean;
}

export type Decorator = (inner: unknown) => unknown;

export interface Decorators extends Map<Key, Decorator[]> {
  settleLifetime(binding: Binding): void;
  apply(binding: Binding, inner: unknown, instance: Instance | undefined, task: Task | undefined): unknown;
}

export type Report = (type: string, since?: number, binding?: Binding) => void;

/** One key's provider in one container. */
export interface Binding {
  readonly container: Container;
  readonly key: Key;
  readonly recipe: Recipe;
  /** Nobody registered it: it is a token's default, or comes from tsyringe. */
  readonly implicit: boolean;
  /** The recipe's, except that a decorated alias follows its target. */
  lifetime: Lifetime;
  scope: string | undefined;
  /** The singleton. Scoped instances live in their scope. */
  instance: Instance | undefined;
  /** Its constructor or factory is on the call stack. */
  busy: boolean;
  /** Who first injected it. From then on its provider is fixed. */
  injectedBy: string | undefined;
  injectedIn: Journal | undefined;
  /** What its first construction injected. */
  uses: Binding[];
  module: string | undefined;
  /** The file and line of the registration, under PORTWIRE_DEBUG. */
  site: string | undefined;
  stage: Journal | undefined;
  /** Present on an override, which takes in a registration of its key and stays. */
  absorb?: (registration: Binding) => void;
}

/** The place of one singleton, or of one scoped service in one scope. */
export interface Instance {
  readonly binding: Binding;
  readonly scope: Home | undefined;
  /** `built` waits for its own `onStart` or for that of a dependency. */
  state: 'empty' | 'built' | 'ready' | 'stopped';
  /** What `inject` gives. */
  value: unknown;
  /** The same before decoration, for hooks and disposal. */
  raw: unknown;
  /** False for an object that the provider only passed on. */
  owned: boolean;
  /** What it injected, also through transients. */
  needs: Instance[];
  /** What a factory has injected so far, to tell whether it owns its result. */
  injected: unknown[] | undefined;
  /** A singleton is under construction, and would hold on to anything scoped. */
  captor: Binding | undefined;
  stage: Journal | undefined;
  /** What it may inject later, through `injectLazy`. */
  lazyNeeds?: Key[];
  /** The construction or start under way. */
  task?: Task | undefined;
}

/** What resolution needs to know of a scope. */
export interface Home {
  readonly state: 'open' | 'closing' | 'closed';
  /** In the order in which their construction ended. */
  readonly instances: Instance[];
  find(binding: Binding): Instance;
  /** Whether it is certain that neither this scope nor one around it supplies the binding. */
  lacks(binding: Binding): boolean;
  closedError(binding?: Binding): Error;
  warnOfSharedChange(call: string, key: Key): void;
}

/** How to take back what one call of `start` did to the container. */
export interface Journal {
  readonly parent: Journal | undefined;
  /** For what no binding or instance records. */
  undo: (() => void)[];
  /** Told at once of each task of its own that fails. */
  onFailure?(name: string, error: unknown): void;
}

/** Work that outlasts a call: an async construction, a hook, or a whole start. */
export interface Task {
  /** It keeps to this container, even after `reset()`. */
  readonly container: Container;
  readonly parent?: Task | undefined;
  readonly stage?: Journal | undefined;
  /** What it injects becomes a dependency of this instance. */
  readonly owner?: Instance | undefined;
  /** It may inject services that have not started, since it starts them afterwards. */
  early?: boolean;
  module?: string | undefined;
  /** Nobody waits for it any more, for this reason, so it may build nothing new. */
  abandoned?: Error;
  done?: boolean;
  /** The bindings that are being built or started on its behalf, outermost first. */
  path(): Binding[];
}

/** The holder of a container: the global one, or an isolate. */
export interface Realm {
  container: Container;
  /** Stands in for the current task during a start, where no context follows `await`. */
  ambient?: Task | undefined;
}

/** Where the running code is. */
export interface Context {
  readonly realm: Realm;
  readonly scope: Home | undefined;
  readonly task: Task | undefined;
}

export function createContainer(): Container {
  return { bindings: new Map(), singletons: [], phase: 'open', openScopes: 0 };
}

export function createBinding(container: Container, key: Key, recipe: Recipe, implicit: boolean): Binding {
  return {
    container,
    key,
    recipe,
    implicit,
    lifetime: recipe.lifetime,
    scope: recipe.scope,
    instance: undefined,
    busy: false,
    injectedBy: undefined,
    injectedIn: undefined,
    uses: [],
    module: undefined,
    site: undefined,
    stage: undefined,
  };
}

export function createInstance(binding: Binding, scope?: Home): Instance {
  return {
    binding,
    scope,
    state: 'empty',
    value: undefined,
    raw: undefined,
    owned: false,
    needs: [],
    injected: undefined,
    captor: undefined,
    stage: undefined,
  };
}
