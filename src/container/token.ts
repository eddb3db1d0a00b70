// Tokens, and the public types of keys and providers. They refer to one another, and so share a file.
import { invalidName } from './messages.js';
import type { Slot } from './model.js';
import { type Kind, type Lifetime, type Signal, type StopOutcome, toRecipe } from './recipe.js';
import { attachSlot, slotOf } from './slot.js';

/** @internal The tokens with a default whose symbol is in use, which tsyringe code may therefore ask for. */
export const exposed: { slots: Slot[]; onAdd?: () => void } = { slots: [] };

/** A typed key for a port. Two tokens of one name are different keys. */
export class Token<T> {
  /** Shown in errors and graphs. */
  readonly name: string;
  /** Serves when nothing is registered. */
  readonly defaultProvider: Provider<T> | undefined;

  constructor(name: string, defaultProvider?: DefaultProvider<T>) {
    if (typeof name !== 'string') throw invalidName(name);
    this.name = name;
    this.defaultProvider = defaultProvider;
    attachSlot(this, defaultProvider === undefined ? undefined : toRecipe(name, defaultProvider, true));
  }

  /** The token's key in tsyringe, as in `@inject(token.symbol)`. */
  get symbol(): symbol {
    const slot = slotOf(this);
    if (!slot.tsyringeKey) {
      slot.tsyringeKey = Symbol(this.name);
      if (slot.fallback) exposed.slots.push(slot);
      exposed.onAdd?.();
    }
    return slot.tsyringeKey as symbol;
  }
}

/** Makes the token for a port. The default provider, if given, serves when nothing is registered. */
export function createInjectionToken<T>(name: string, defaultProvider?: DefaultProvider<T>): Token<T> {
  return new Token<T>(name, defaultProvider);
}

/** What `inject` takes: a token or a class, abstract classes included. Identity counts, not the name. */
export type Key<T = unknown> = Token<T> | (abstract new (...args: never[]) => T);

/** A function that makes a service. It may call `inject`. */
export type Factory<T> = () => T;

// Methods, not properties: that keeps Token<T> covariant, and lets a hook name the adapter's own type.
interface Hooks<T> {
  /** Runs once, after the hooks of its dependencies. `signal` aborts when the start is given up. */
  onStart?(instance: T, context: { signal: Signal }): unknown;
  /** Runs once, before those of its dependencies, in place of `Symbol.asyncDispose` and `Symbol.dispose`. */
  onStop?(instance: T, outcome: StopOutcome): unknown;
}

interface Options<T> extends Hooks<T> {
  /** `'singleton'` unless stated. */
  lifetime?: Lifetime;
  /** Makes the service scoped, with one instance in the nearest scope of this name. */
  scope?: string;
  /** `true`: `start()` builds this singleton. `false`: it waits for its first `injectAsync`. */
  eager?: boolean;
}

type KeysFor<A> = { readonly [I in keyof A]: Key<A[I]> };

/** Keys for the arguments `A`: one for each, or a record that fills a single options object. */
type Deps<A extends unknown[]> =
  KeysFor<A> | (A extends [(infer O)?] ? (O extends object ? KeysFor<O> & { length?: Key } : never) : never);

type DepsIfNeeded<A extends unknown[]> = { deps?: Deps<A> | undefined } & ([] extends A ? unknown : { deps: object });

interface NoDeps {
  deps?: undefined;
}

/** Gives this very value. portwire does not dispose of it. */
export type ValueProvider<T> = { useValue: T; lifetime?: 'singleton' } & Hooks<T> & NoDeps;

/** Without arguments `A` this is no union, so that an interface can extend it. */
type ClassFields<T, A extends unknown[]> = [A] extends [[]]
  ? { useClass: new (...args: never[]) => T; deps?: Deps<[]> | undefined }
  : ({ useClass: new (...args: never[]) => T } & NoDeps) | { useClass: new (...args: A) => T; deps: Deps<A> };

/** Gives `new useClass(...deps)`. Without `deps`, only tsyringe's decorators supply arguments. */
export type ClassProvider<T, A extends unknown[] = []> = Options<T> & ClassFields<T, A>;

/** Gives `useFactory(...deps)`. A promise is handed over as it is. */
export type FactoryProvider<T, A extends unknown[] = []> = Options<T> & {
  useFactory: (...args: A) => T;
} & DepsIfNeeded<A>;

type AsyncFactoryProvider<T, A extends unknown[]> = Options<T> & {
  // The first is part of the second, and makes the compiler's error for a wrong result shorter.
  useAsyncFactory: (...args: A) => Promise<T> | PromiseLike<T>;
} & DepsIfNeeded<A>;

type AliasProvider<T> = { useExisting: Key<T> } & NoDeps;

interface ScopeProvider extends NoDeps {
  fromScope: true;
  lifetime?: 'scoped';
  /** What opens a scope that supplies the key, such as `'the tenant middleware'`. Errors name it. */
  suppliedBy?: string;
}

/** How a key gets its value. `A` is the list of arguments that `deps` must fit. Tell the kinds apart with `in`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a list of providers for different keys needs it
export type Provider<T = any, A extends unknown[] = []> =
  | ValueProvider<T>
  | ClassProvider<T, A>
  | FactoryProvider<T, A>
  | AsyncFactoryProvider<T, A>
  | AliasProvider<T>
  | ScopeProvider;

type Only<K extends Kind> = Partial<Record<Exclude<Kind, K>, undefined>>;

/** `Provider` cannot say that a provider is of one kind only, since `in` could then not tell the kinds apart. */
type OfOneKind<T, A extends unknown[], ClassKind> =
  | (ValueProvider<T> & Only<'useValue'>)
  | (ClassKind & Only<'useClass'>)
  | (FactoryProvider<T, A> & Only<'useFactory'>)
  | (AsyncFactoryProvider<T, A> & Only<'useAsyncFactory'>)
  | (AliasProvider<T> & Only<'useExisting'>)
  | (ScopeProvider & Only<'fromScope'>);

// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- unlike `object`, it leaves no trace in an intersection
type Defined = {};

/** A token's default provider. */
export type DefaultProvider<T> = OfOneKind<T, [], ClassProvider<T>>;

/**
 * A provider for a key of the type `T`, which the key alone decides. `NoInfer` must wrap the whole: around `T` alone
 * it would widen the literals that a factory returns. The second part is there to infer `A`. It alone gives the type of
 * `useClass`, so that the error for a class that lacks a method is short.
 */
export type ProviderFor<T, A extends unknown[]> = NoInfer<
  OfOneKind<T, A, Options<T> & { useClass: Defined; deps?: Deps<A> | undefined }>
> & {
  useClass?: (new (...args: A) => NoInfer<T>) | undefined;
  useFactory?: ((...args: A) => unknown) | undefined;
  useAsyncFactory?: ((...args: A) => unknown) | undefined;
  deps?: KeysFor<A> | object | undefined;
};
