// The container's state. It is plain data, so that a bundler keeps only the functions that a program calls.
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
  /** Its binding in the global container. */
  global: Binding | undefined;
  /** The binding that served last. Its injection is on record, and what it allows is cached below. */
  binding: Binding | undefined;
  /** The global container's transient, once that has been built, unless an extension takes part. */
  transient: Binding | undefined;
  /** The shorter way to the global container's scoped service, on the same terms. */
  injectAgain: ScopeStore['injectAgain'] | undefined;
  /** 0 while `value` is the global container's ready singleton, otherwise -1. See `cacheBlockers`. */
  gate: number;
  value: unknown;
}

/** All that `reset()` forgets. */
export interface Container {
  /** In order of registration. Defaults join when they are first looked up. */
  readonly bindings: Binding[];
  /** The same by key, for any container but the global one. */
  index: Map<Slot, Binding | undefined> | undefined;
  /** In the order in which their construction ended. */
  singletons: ServiceRecord[];
  /** The tsyringe child, the keys that it answers by calling `inject`, and how many exposed tokens it has seen. */
  bridge: { readonly child: Tsyringe; readonly mirrored: Set<Slot>; seen: number } | undefined;
  /** Whether PORTWIRE_DEBUG is set. It is read once, as that is slow. */
  debug: boolean | undefined;
  /** Present once something builds on this container. */
  extensions: Extensions | undefined;
}

/** The points at which other folders join in. This folder calls them, and does not know who is there. */
export interface Extensions {
  /** Sees each new binding, with the function that the user called, and gives true to keep it from taking effect. */
  intercept: ((binding: Binding, call: unknown) => boolean) | undefined;
  /** Gives a recipe for a key that has no other. */
  standIn: ((slot: Slot) => Recipe) | undefined;
  /** Gives the remedy for a missing provider, if it knows a better one than the usual. */
  hintFor: ((slot: Slot) => string | undefined) | undefined;
  /** Runs before a key is resolved, unless it is cached. It may refuse by throwing. */
  beforeUse: ((binding: Binding, context: Context) => void) | undefined;
  /** Whether the task may have a service that is built but not ready. It may throw a reason of its own. */
  admit: ((record: ServiceRecord, task: Work | undefined) => boolean) | undefined;
  /** Gives what is handed out in place of a provider's result. */
  wrap: ((binding: Binding, raw: unknown, record: ServiceRecord | undefined) => unknown) | undefined;
  /** Runs when a construction begins. The function that it gives runs when that has left the stack. */
  watch: ((binding: Binding) => (succeeded: boolean) => void) | undefined;
  /** Hears of what a service is given after its construction, as in a hook. */
  onLaterNeed(owner: ServiceRecord, need: ServiceRecord): void;
  onReset: (() => void) | undefined;
}

/** One key's provider in one container. */
export interface Binding {
  readonly container: Container;
  readonly slot: Slot;
  readonly recipe: Recipe;
  /** Nobody registered it: it is a token's default, or comes from tsyringe. */
  readonly implicit: boolean;
  /** The recipe's at first. An extension may change them until the key is injected. */
  lifetime: Lifetime;
  scope: string | undefined;
  /** The singleton. The records of a scoped service live in its scopes. A transient's stays empty, and is its frame. */
  record: ServiceRecord | undefined;
  /** Where on the stack its latest frame was put, so that one look finds a cycle. */
  depth: number;
  /** Its class, once `new` is known to be all that it takes to build that. */
  plainClass: (new () => unknown) | undefined;
  /** Who first injected it. From then on its provider is fixed. */
  injectedBy: string | undefined;
  /** What its first construction injected. */
  uses: Binding[] | undefined;
  /** Who registered it, and under PORTWIRE_DEBUG at which line. */
  module: string | undefined;
  site: string | undefined;
}

/** One life of a singleton, or of a scoped service in one scope. */
export interface ServiceRecord {
  readonly binding: Binding;
  readonly scope: ScopeStore | undefined;
  state: State;
  /** What `inject` gives, and the provider's own result, which hooks and disposers get. */
  value: unknown;
  raw: unknown;
  /** What it was given, also through transients, and the keys that it may ask for later. */
  needs: ServiceRecord[] | undefined;
  lazyNeeds: Slot[] | undefined;
  /** The transients that its factory injected. Afterwards only the one that it returned, which it does not own. */
  transients: unknown[] | undefined;
  /** The work that is taking it to its next state. */
  task: Work | undefined;
}

/** Where the records of scoped services are kept. */
export interface ScopeStore {
  /** In the order in which their construction ended. */
  readonly records: ServiceRecord[];
  recordFor(binding: Binding): ServiceRecord;
  /** Injects a scoped key that was injected before, from whichever scope is current. */
  readonly injectAgain: (slot: Slot) => unknown;
  /** Whether a service that outlasts this scope is the same object. */
  livesOn(object: unknown): boolean;
  /** Builds a service that belongs to another scope or to none, from code that runs in this one. */
  constructOutside(record: ServiceRecord, context: Context): unknown;
  /** Hears of a registration for the whole container that is made in it. It may refuse by throwing. */
  beforeSharedChange(binding: Binding, present: Binding | undefined): void;
}

/** Something that outlasts a call, and that the running code is a part of: an async factory, a hook, a start. */
export interface Work {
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
  fallbackTask: Work | undefined;
}

/** Where the running code is. */
export interface Context {
  readonly ref: ContainerRef;
  readonly scope: ScopeStore | undefined;
  readonly task: Work | undefined;
}

export function createContainer(): Container {
  return { bindings: [], index: undefined, singletons: [], bridge: undefined, debug: undefined, extensions: undefined };
}

export function createBinding(container: Container, slot: Slot, recipe: Recipe, implicit: boolean): Binding {
  const { lifetime, scope } = recipe;
  return {
    container,
    slot,
    recipe,
    implicit,
    lifetime,
    scope,
    record: undefined,
    depth: 0,
    plainClass: undefined,
    injectedBy: undefined,
    uses: undefined,
    module: undefined,
    site: undefined,
  };
}

export function createRecord(binding: Binding, scope: ScopeStore | undefined): ServiceRecord {
  return {
    binding,
    scope,
    state: State.Empty,
    value: undefined,
    raw: undefined,
    needs: undefined,
    lazyNeeds: undefined,
    transients: undefined,
    task: undefined,
  };
}
