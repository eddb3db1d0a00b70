// The container's state. It is plain data, so that a bundler keeps only the functions that a program calls.
//
//   key ── Slot ── Binding (one for each container) ── ServiceRecord (one for a singleton, or for each scope)
//                     └── Recipe (the checked provider)
import type { TsyringeKey, Tsyringe } from '../interop/tsyringe.js';
import type { Lifetime, Recipe } from './recipe.js';
import { State } from './service-state.js';

/** What portwire keeps for one key, in all containers. Nothing that the user can see leads to it. */
export interface Slot {
  readonly key: object;
  readonly name: string;
  /** The token's default provider. */
  fallback: Recipe | undefined;
  /** Present on a key that `register` cannot take. It throws the reason. */
  assertRegistrable: (() => void) | undefined;
  /** A class itself. A token's symbol, once that has been read: until then tsyringe cannot know the token. */
  tsyringeKey: TsyringeKey | undefined;
  /** For a class that was built: the key under which tsyringe builds it, or `false` if `new` is enough. */
  decoratedAs: symbol | false | undefined;
  /** The global container's singleton for this key, once it is ready and has been injected. */
  cached: ServiceRecord | undefined;
}

/** All that `reset()` forgets. */
export interface Container {
  /** In order of registration. Defaults join when they are first looked up. */
  readonly bindings: Map<Slot, Binding>;
  /** In the order in which their construction ended. */
  singletons: ServiceRecord[];
  /** Counts the changes that can alter the order of stop, so that a shutdown knows when to work it out again. */
  revision: number;
  /** The tsyringe child, the keys that it answers by calling `inject`, and how many exposed tokens it has seen. */
  bridge: { readonly child: Tsyringe; readonly mirrored: Set<Slot>; seen: number } | undefined;
  /** Whether PORTWIRE_DEBUG is set. It is read once, as that is slow. */
  debug: boolean | undefined;
  readonly extensions: Extensions;
}

/** The points at which other folders join in. This folder calls them, and does not know who is there. */
export interface Extensions {
  /** Sees each new binding, with the function that the user called, and gives true to keep it from taking effect. */
  intercept?: (binding: Binding, call: unknown) => boolean;
  /** Gives a recipe for a key that has no other. */
  standIn?: ((slot: Slot) => Recipe) | undefined;
  /** Gives the remedy for a missing provider, if it knows a better one than the usual. */
  hintFor?: (slot: Slot) => string | undefined;
  /** Hears of a key for which `injectOptional` finds no provider. */
  onAbsent?: (slot: Slot) => void;
  /** Gives the decorators of a binding, the innermost first. */
  decoratorsOf?: (binding: Binding) => readonly Decorator[];
  /** Sets the lifetime of an alias, until that has been injected. */
  settleAlias?: (alias: Binding) => void;
  /** Whether the task may have a service that is built but not ready. It may throw a reason of its own. */
  admitToPlainInject?: (record: ServiceRecord, task: TaskView | undefined) => boolean;
  /** Runs when a construction begins. The function that it gives runs when that has left the stack. */
  watch?: ((binding: Binding) => (succeeded: boolean) => void) | undefined;
  /** They run before a key is resolved, unless it is cached, and may refuse by throwing. */
  beforeUse: readonly ((binding: Binding, context: Context) => void)[];
  /** Runs in a scope that begins to close. The scope keeps the result. */
  takeNote?: (() => object | undefined) | undefined;
  onReset: readonly (() => void)[];
  /** What each feature keeps for this container. See `perContainer`. */
  readonly states: unknown[];
}

export type Decorator = (inner: unknown) => unknown;

/** How a binding's service is made. */
export interface Builder {
  /** Runs the provider. It takes the services for the recipe's dependencies. */
  readonly create: (args: unknown[]) => unknown;
  readonly decorators: readonly Decorator[];
}

/** One key's provider in one container. */
export interface Binding {
  readonly container: Container;
  readonly slot: Slot;
  readonly recipe: Recipe;
  /** Nobody registered it: it is a token's default, or comes from tsyringe. */
  readonly implicit: boolean;
  /** The recipe's, except that a decorated alias takes those of its target. */
  lifetime: Lifetime;
  scope: string | undefined;
  /** Decided at its first construction. */
  builder: Builder | undefined;
  /** The singleton. The records of a scoped service live in its scopes, and a transient has none. */
  record: ServiceRecord | undefined;
  /** Who first injected it. From then on its provider is fixed. */
  injectedBy: string | undefined;
  /** Whether a construction has succeeded, and what the first one injected. */
  wasBuilt: boolean;
  uses: Binding[];
  /** A shutdown has stopped its singleton. If that is a value, the next one does so again only if it was used again. */
  wasStopped: boolean;
  /** A test's `override` has registered it. */
  isOverride: boolean;
  /** Who registered it, and under PORTWIRE_DEBUG at which line. */
  module: string | undefined;
  site: string | undefined;
}

/** One life of a singleton, or of a scoped service in one scope. */
export interface ServiceRecord {
  readonly binding: Binding;
  readonly scope: ScopeView | undefined;
  state: State;
  /** What `inject` gives, and the provider's own result, which hooks and disposers get. */
  value: unknown;
  raw: unknown;
  /** The services that it was given, also through transients, and the keys that it may ask for later. */
  dependencies: ServiceRecord[];
  lazyDependencies: Slot[] | undefined;
  /** The transients that its factory has injected, while that runs. */
  transients: unknown[] | undefined;
  /** When its provider began to run, by `nextMoment`. */
  builtAt: number;
  /** Whether its provider made the object, and did not only pass on one that it was given. */
  ownsObject: boolean;
  /** The task that is taking it to its next state. */
  task: TaskView | undefined;
  /** A shutdown is going to stop it, so no task may begin on it. */
  isSelected: boolean;
  /** While it is stopping, only its own hook may have it: it never was ready, or that hook has just ended. */
  isOutOfService: boolean;
}

/** What this folder sees of a scope. The class is in scope/scope-store.ts. */
export interface ScopeView {
  /** Finds or makes the record of a scoped binding, in this scope or one around it. */
  recordFor(binding: Binding): ServiceRecord;
  /** Takes a service that has been built, to stop it when the scope closes. */
  keep(record: ServiceRecord): void;
  /** Whether a service that outlasts this scope has the record's object too, so that this scope must not dispose of it. */
  isHeldElsewhere(record: ServiceRecord): boolean;
  /** Hears of a registration for the whole container that is made in it. It may refuse by throwing. */
  beforeSharedChange(binding: Binding, present: Binding | undefined): void;
}

/** What this folder sees of a task: an async factory, a hook or a start. The class is in async/task.ts. */
export interface TaskView {
  /** It keeps to this container, even after `reset()`. */
  readonly container: Container;
  /** What it injects becomes a dependency of this service. */
  readonly owner: ServiceRecord | undefined;
  /** The singleton that would keep what it injects. */
  readonly enclosingSingleton: Binding | undefined;
  /** Whoever asked for it starts those services afterwards. */
  readonly mayInjectUnstarted: boolean;
  readonly module: string | undefined;
  readonly status: 'running' | 'abandoned' | 'done';
  /** The services that are being built or started on its behalf, outermost first. */
  path(): ServiceRecord[];
  /** Hears of a construction before it begins, and may refuse it by throwing. */
  beforeBuild(binding: Binding, record: ServiceRecord | undefined): void;
  /** Hears of a registration, and of a key's first injection. */
  onChange(change: { installed?: Binding; replaced?: Binding | undefined; injected?: Binding }): void;
}

/** Holds the current container: the global one, or that of an isolate. `reset()` swaps it. */
export interface ContainerRef {
  container: Container;
  /** Stands in for the current task where no context follows `await`. */
  fallbackTask: TaskView | undefined;
}

/** Where the running code is. */
export interface Context {
  readonly ref: ContainerRef;
  readonly scope: ScopeView | undefined;
  readonly task: TaskView | undefined;
  /** 1 in an observer and in all that it sets off, 2 in an observer that hears of that work, and so on. */
  readonly observerDepth?: number | undefined;
}

/** One construction on the call stack. */
export interface Frame {
  readonly binding: Binding;
  /** A transient has none. */
  readonly record: ServiceRecord | undefined;
  /** The service that will hold what is injected here: the record of this frame, or else of the nearest one with any. */
  readonly owner: ServiceRecord | undefined;
  readonly parent: Frame | undefined;
}

export function createContainer(): Container {
  return {
    bindings: new Map(),
    singletons: [],
    revision: 0,
    bridge: undefined,
    debug: undefined,
    extensions: { beforeUse: [], onReset: [], states: [] },
  };
}

export function createBinding(container: Container, slot: Slot, recipe: Recipe, implicit: boolean): Binding {
  return {
    container,
    slot,
    recipe,
    implicit,
    lifetime: recipe.lifetime,
    scope: recipe.scope,
    builder: undefined,
    record: undefined,
    injectedBy: undefined,
    wasBuilt: false,
    uses: [],
    wasStopped: false,
    isOverride: false,
    module: undefined,
    site: undefined,
  };
}

export function createRecord(binding: Binding, scope: ScopeView | undefined): ServiceRecord {
  return {
    binding,
    scope,
    state: State.Empty,
    value: undefined,
    raw: undefined,
    dependencies: [],
    lazyDependencies: undefined,
    transients: undefined,
    builtAt: 0,
    ownsObject: false,
    task: undefined,
    isSelected: false,
    isOutOfService: false,
  };
}
