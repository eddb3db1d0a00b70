// Tokens, and the public types of keys and providers. They refer to one another, and so share a file.
import { invalidName } from './messages.js';
import type { Slot } from './model.js';
import { type Kind, type Lifetime, type Signal, type StopOutcome, toRecipe } from './recipe.js';
import { attachSlot, slotOf } from './slot.js';

/** @internal The tokens with a default whose symbol is in use, which tsyringe code may therefore ask for. */
export const exposed: { slots: Slot[]; onAdd?: () => void } = { slots: [] };

/**
 * Stands for an interface at run time, so that you can `register` a provider for it and `inject` it. Make one with
 * `createInjectionToken`. Two tokens with the same name are different keys.
 */
export class Token<T> {
  /** The name that errors and graphs show. */
  readonly name: string;
  /** The provider that is used if you register none, or `undefined` if the token has no default. */
  readonly defaultProvider: Provider<T> | undefined;

  /** Makes a token, as `createInjectionToken(name, defaultProvider)` does. */
  constructor(name: string, defaultProvider?: DefaultProvider<T>) {
    if (typeof name !== 'string') throw invalidName(name);
    this.name = name;
    this.defaultProvider = defaultProvider;
    attachSlot(this, defaultProvider === undefined ? undefined : toRecipe(name, defaultProvider, true));
  }

  /** The symbol under which tsyringe knows this token. Pass it to tsyringe's decorator: `@inject(token.symbol)`. */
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

/**
 * Makes a token, which stands for the interface `T` in `register` and `inject`. Errors and graphs show `name`.
 * `defaultProvider` is used if you register none. It cannot have `deps` or `eager`: that throws `INVALID_PROVIDER`.
 *
 * Two tokens with the same name are different keys, so create a token once and import it.
 *
 * @example
 * ```ts
 * interface Clock {
 *   now(): Date;
 * }
 * const Clock = createInjectionToken<Clock>('Clock', { useValue: { now: () => new Date() } });
 * inject(Clock).now();
 * ```
 */
export function createInjectionToken<T>(name: string, defaultProvider?: DefaultProvider<T>): Token<T> {
  return new Token<T>(name, defaultProvider);
}

/**
 * What you pass to `register` and `inject`: a token or a class, which may be abstract. Two tokens with the same name
 * are different keys, and so are a class and its subclass.
 */
export type Key<T = unknown> = Token<T> | (abstract new (...args: never[]) => T);

/** A function that takes no arguments and returns a service, for `useFactory`. It may call `inject`. */
export type Factory<T> = () => T;

// Methods, not properties: that keeps Token<T> covariant, and lets a hook name the adapter's own type.
/** The functions of a provider that are called when its service starts and stops. */
interface Hooks<T> {
  /**
   * Is called with the service by `start()` or `injectAsync`, after the `onStart` of the services that it injected. It
   * may be async. Until it has finished, `inject` of this service throws `NOT_STARTED`, except in a module's
   * `configure` and in constructors and `useFactory` functions that the start runs. Not allowed for a transient.
   */
  onStart?(
    instance: T,
    context: {
      /** Aborts if the start fails or is cancelled while the hook runs. Pass it to work that could hang. */
      signal: Signal;
    },
  ): unknown;
  /**
   * Is called with the service by `stop()`, or when its scope closes, before the `onStop` of the services that it
   * injected. It may be async. `outcome.failed` tells whether to commit or roll back. `reset()` does not call it. Not
   * allowed for a transient.
   *
   * Without it, portwire calls `Symbol.asyncDispose` or `Symbol.dispose` on a service that it built.
   */
  onStop?(instance: T, outcome: StopOutcome): unknown;
}

/** The options of a provider that has `useClass`, `useFactory` or `useAsyncFactory`. */
interface Options<T> extends Hooks<T> {
  /**
   * How often the service is built:
   * - `'singleton'`, the default: once. It is kept until `reset()` or `stop()`.
   * - `'transient'`: at each `inject`. portwire does not keep it or close it.
   * - `'scoped'`: once in each scope. It is stopped when that scope closes.
   */
  lifetime?: Lifetime;
  /**
   * The name of a scope, such as `'request'`. The service is built once in the nearest scope of that name, and `inject`
   * throws `NO_SCOPE` if there is none. To choose singleton or transient, use `lifetime`.
   */
  scope?: string;
  /**
   * `true` makes `start()` build this singleton. `false` makes `start()` leave it to the first `injectAsync`, unless it
   * is in `requires`, or in the `deps` of a service that starts. By default, `start()` builds a singleton that has
   * `useAsyncFactory` or `onStart`, or is in `requires`.
   */
  eager?: boolean;
}

/** A key for each item of the list `A`, or for each field of the object `A`. */
type KeysFor<A> = { readonly [I in keyof A]: Key<A[I]> };

/** The keys for the arguments `A`: an array with a key for each, or an object of keys for a single object argument. */
type Deps<A extends unknown[]> =
  | KeysFor<A>
  | (A extends [(infer O)?]
      ? O extends object
        ? KeysFor<O> & {
            // This keeps an array from passing for an object of keys.
            /** The key for the argument's field `length`, if it has one. */
            length?: Key;
          }
        : never
      : never);

/** The option `deps`, which is required if the function has a required parameter. */
type DepsIfNeeded<A extends unknown[]> = {
  /** The keys to inject as the class's or factory's arguments: `[A, B]`, or `{ a: A }` for one object. */
  deps?: Deps<A> | undefined;
} & ([] extends A
  ? unknown
  : {
      /** The keys to inject as the class's or factory's arguments: `[A, B]`, or `{ a: A }` for one object. */
      deps: object;
    });

/** A provider that has no `deps`. */
interface NoDeps {
  /** The keys to inject as the class's or factory's arguments: `[A, B]`, or `{ a: A }` for one object. */
  deps?: undefined;
}

/** A provider for a value that you already have: `{ useValue: value }`. */
export type ValueProvider<T> = {
  /**
   * The value that `inject` returns. A promise is not awaited. portwire does not dispose of the value: to close it, add
   * an `onStop`.
   */
  useValue: T;
  /** With `useValue`, only `'singleton'` is allowed. */
  lifetime?: 'singleton';
} & Hooks<T> &
  NoDeps;

// Without arguments `A` this is no union, so that an interface can extend it.
/** The fields `useClass` and `deps` for a constructor with the arguments `A`. */
type ClassFields<T, A extends unknown[]> = [A] extends [[]]
  ? {
      /** The class to build with `new`. Without `deps` or tsyringe's decorators, it gets no arguments. */
      useClass: new (...args: never[]) => T;
      /** The keys to inject as the class's or factory's arguments: `[A, B]`, or `{ a: A }` for one object. */
      deps?: Deps<[]> | undefined;
    }
  : | ({
        /** The class to build with `new`. Without `deps` or tsyringe's decorators, it gets no arguments. */
        useClass: new (...args: never[]) => T;
      } & NoDeps)
    | {
        /** The class to build with `new`. Without `deps` or tsyringe's decorators, it gets no arguments. */
        useClass: new (...args: A) => T;
        /** The keys to inject as the class's or factory's arguments: `[A, B]`, or `{ a: A }` for one object. */
        deps: Deps<A>;
      };

/**
 * A provider that builds a class: `{ useClass: Class }`. The constructor is called with the services in `deps`. Without
 * `deps` it gets no arguments, unless the class has tsyringe's decorators.
 */
export type ClassProvider<T, A extends unknown[] = []> = Options<T> & ClassFields<T, A>;

/** A provider that calls a function to build the service: `{ useFactory: fn }`. */
export type FactoryProvider<T, A extends unknown[] = []> = Options<T> & {
  /**
   * A function that returns the service. It is called with the services in `deps`, and may call `inject`. A promise
   * that it returns is not awaited: use `useAsyncFactory` for that.
   */
  useFactory: (...args: A) => T;
} & DepsIfNeeded<A>;

/** A provider that awaits a function to build the service: `{ useAsyncFactory: fn }`. */
type AsyncFactoryProvider<T, A extends unknown[]> = Options<T> & {
  // The first is part of the second, and makes the compiler's error for a wrong result shorter.
  /**
   * An async function whose result is the service. It is called with the services in `deps`. `inject` throws
   * `NOT_STARTED` until `start()` or `injectAsync` has built the service.
   */
  useAsyncFactory: (...args: A) => Promise<T> | PromiseLike<T>;
} & DepsIfNeeded<A>;

/** A provider that makes its key an alias of another: `{ useExisting: key }`. */
type AliasProvider<T> = {
  /** Another key. `inject` returns the same service for both keys. */
  useExisting: Key<T>;
} & NoDeps;

/** A provider for a value that each scope is given, such as the current user: `{ fromScope: true }`. */
interface ScopeProvider extends NoDeps {
  /**
   * Each scope gets its value from `registerInScope`. `inject` throws `NO_SCOPE` outside a scope, and
   * `MISSING_PROVIDER` in a scope that has no value.
   */
  fromScope: true;
  /** With `fromScope`, only `'scoped'` is allowed. */
  lifetime?: 'scoped';
  /** Words for error messages that say who calls `registerInScope` for this key, such as `'the login middleware'`. */
  suppliedBy?: string;
}

/**
 * Says how to make the service for a key. It has one of `useValue`, `useClass`, `useFactory`, `useAsyncFactory`,
 * `useExisting` and `fromScope`. Test which with `in`. `A` is the list of the arguments that `deps` has keys for.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a list of providers for different keys needs it
export type Provider<T = any, A extends unknown[] = []> =
  | ValueProvider<T>
  | ClassProvider<T, A>
  | FactoryProvider<T, A>
  | AsyncFactoryProvider<T, A>
  | AliasProvider<T>
  | ScopeProvider;

/** Forbids the fields `useValue`, `useClass` and so on, except for `K`. */
type Only<K extends Kind> = Partial<Record<Exclude<Kind, K>, undefined>>;

// `Provider` cannot say this, since `in` could then not tell the kinds apart.
/** A provider that has only one of the fields `useValue`, `useClass` and so on. */
type OfOneKind<T, A extends unknown[], ClassKind> =
  | (ValueProvider<T> & Only<'useValue'>)
  | (ClassKind & Only<'useClass'>)
  | (FactoryProvider<T, A> & Only<'useFactory'>)
  | (AsyncFactoryProvider<T, A> & Only<'useAsyncFactory'>)
  | (AliasProvider<T> & Only<'useExisting'>)
  | (ScopeProvider & Only<'fromScope'>);

/** Any value except `null` and `undefined`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- unlike `object`, it leaves no trace in an intersection
type Defined = {};

/** The provider that a token uses if you register none. It cannot have `deps` or `eager`. */
export type DefaultProvider<T> = OfOneKind<T, [], ClassProvider<T>>;

// The key alone decides `T`. `NoInfer` must wrap the whole: around `T` alone it would widen the literals that a factory
// returns. The second part is there to infer `A`. It alone gives the type of `useClass`, so that the error for a class
// that lacks a method is short.
/** A provider for a key of the type `T`, such as `{ useClass: Class }`. Its class or factory has the arguments `A`. */
export type ProviderFor<T, A extends unknown[]> = NoInfer<
  OfOneKind<
    T,
    A,
    Options<T> & {
      /** The class to build with `new`. Without `deps` or tsyringe's decorators, it gets no arguments. */
      useClass: Defined;
      /** The keys to inject as the class's or factory's arguments: `[A, B]`, or `{ a: A }` for one object. */
      deps?: Deps<A> | undefined;
    }
  >
> & {
  /** The class to build with `new`. Without `deps` or tsyringe's decorators, it gets no arguments. */
  useClass?: (new (...args: A) => NoInfer<T>) | undefined;
  /**
   * A function that returns the service. It is called with the services in `deps`, and may call `inject`. A promise
   * that it returns is not awaited: use `useAsyncFactory` for that.
   */
  useFactory?: ((...args: A) => unknown) | undefined;
  /**
   * An async function whose result is the service. It is called with the services in `deps`. `inject` throws
   * `NOT_STARTED` until `start()` or `injectAsync` has built the service.
   */
  useAsyncFactory?: ((...args: A) => unknown) | undefined;
  /** The keys to inject as the class's or factory's arguments: `[A, B]`, or `{ a: A }` for one object. */
  deps?: KeysFor<A> | object | undefined;
} & CommentsOf<Options<never> & Pick<ScopeProvider, 'suppliedBy'>>;

/** Lets an editor show the comments of these fields, which it does not find behind `NoInfer`. It restricts nothing. */
type CommentsOf<O> = { [K in keyof O]?: unknown };
