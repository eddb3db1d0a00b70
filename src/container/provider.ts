// The public types of keys and providers. Nothing here exists at run time.
import type { Token } from './token.js';

/** What `inject` takes: a token or a class, abstract classes included. Identity counts, not the name. */
export type Key<T = unknown> = Token<T> | (abstract new (...args: never[]) => T);

/** How long an instance serves: until `reset()` or `stop()`, for one injection, or for one scope. */
export type Lifetime = 'singleton' | 'transient' | 'scoped';

/** A function that makes a service. It may call `inject`. */
export type Factory<T> = () => T;

/** The platform's `AbortSignal`, or its essentials where neither DOM nor Node types are loaded. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer S } }
  ? S
  : {
      readonly aborted: boolean;
      readonly reason: unknown;
      addEventListener(type: 'abort', listener: () => void): void;
      removeEventListener(type: 'abort', listener: () => void): void;
    };

// Methods, not properties: that keeps Token<T> covariant, and lets a hook name the adapter's own type.
interface Hooks<T> {
  /** Runs once, after the hooks of its dependencies. `signal` aborts when the start is given up. */
  onStart?(instance: T, context: { signal: Signal }): unknown;
  /** Runs once, before those of its dependencies, in place of `Symbol.asyncDispose` and `Symbol.dispose`. */
  onStop?(instance: T): unknown;
}

interface Options<T> extends Hooks<T> {
  /** `'singleton'` unless stated. */
  lifetime?: Lifetime;
  /** Makes the service scoped, with one instance in the nearest scope of this name. */
  scope?: string;
  /** `true`: `start()` builds this singleton. `false`: it waits for its first `injectAsync`. */
  eager?: boolean;
}

type Kind = 'useValue' | 'useClass' | 'useFactory' | 'useExisting' | 'useAsyncFactory' | 'fromScope';
type Only<K extends Kind> = Partial<Record<Exclude<Kind, K>, never>>;
type KeysFor<A> = { readonly [I in keyof A]: Key<A[I]> };

/** Keys for the arguments `A`: one for each, or a record that fills a single options object. */
type Deps<A extends unknown[]> =
  KeysFor<A> | (A extends [(infer O)?] ? (O extends object ? KeysFor<O> & { length?: Key } : never) : never);

type DepsIfNeeded<A extends unknown[]> = { deps?: Deps<A> | undefined } & ([] extends A ? unknown : { deps: object });

interface NoDeps {
  deps?: undefined;
}

/** Gives this very value. portwire does not dispose of it. */
export type ValueProvider<T> = { useValue: T; lifetime?: 'singleton' } & Hooks<T> & NoDeps & Only<'useValue'>;

/** Gives `new useClass(...deps)`. Without `deps`, only tsyringe's decorators supply arguments. */
export type ClassProvider<T, A extends unknown[] = []> = Options<T> &
  Only<'useClass'> &
  (({ useClass: new (...args: never[]) => T } & NoDeps) | { useClass: new (...args: A) => T; deps: Deps<A> });

/** Gives `useFactory(...deps)`. A promise is handed over as it is. */
export type FactoryProvider<T, A extends unknown[] = []> = Options<T> &
  Only<'useFactory'> & { useFactory: (...args: A) => T } & DepsIfNeeded<A>;

type AsyncFactoryProvider<T, A extends unknown[]> = Options<T> &
  Only<'useAsyncFactory'> & { useAsyncFactory: (...args: A) => PromiseLike<T> } & DepsIfNeeded<A>;

/** How a key gets its value. `A` is the list of arguments that `deps` must fit. */
export type Provider<T, A extends unknown[] = []> =
  | ValueProvider<T>
  | ClassProvider<T, A>
  | FactoryProvider<T, A>
  | AsyncFactoryProvider<T, A>
  | ({ useExisting: Key<T> } & NoDeps & Only<'useExisting'>)
  | ({ fromScope: true; lifetime?: 'scoped' } & NoDeps & Only<'fromScope'>);

/**
 * A provider for a key of the type `T`, which the key alone decides. `NoInfer` must wrap the whole: around `T` alone
 * it would widen the literals that a factory returns. The second part is there to infer `A`.
 */
export type ProviderFor<T, A extends unknown[]> = NoInfer<Provider<T, A>> & {
  useClass?: new (...args: A) => unknown;
  useFactory?: (...args: A) => unknown;
  useAsyncFactory?: (...args: A) => unknown;
  deps?: KeysFor<A> | object | undefined;
};
