// The wiring model: what a program does to the container, as units of effects. The rules read nothing else.
import type { ts } from 'ts-morph';
import type { Lifetime } from '../../container/recipe.js';
import type { Condition, Subject } from './conditions.js';
import type { Container } from './containers.js';
import type { Use } from '../project/uses.js';
import type { Unread } from '../project/resolution.js';

/** A token, a class, or a name from a package. Identity counts. */
export interface ModelKey {
  readonly kind: 'token' | 'class' | 'external';
  readonly name: string;
  /** Where a token is made, or a class declared. */
  readonly node?: ts.Node;
  readonly multi?: boolean;
  /** It is a string or a symbol, which only tsyringe takes. Its `node` is where it was first met. */
  readonly isName?: boolean;
  /** It is the same key in every bundle. */
  readonly isShared?: boolean;
  readonly defaults?: readonly Provider[];
  readonly unread?: Unread | undefined;
}

/** What one run of a file's top level, a function or a provider does, in order. */
export interface Unit {
  readonly effects: Effect[];
  /** For code that may never run: whether it does. */
  readonly runs: Subject | undefined;
  /** It registers or decorates something, itself or through what it calls. */
  wires: boolean;
  /** It is still being recorded. */
  isOpen: boolean;
  /** It gives a promise, that promise may wait for a timer or I/O, and some code may wait for it. */
  isAsync: boolean;
  isSlow: boolean;
  isAwaited: boolean;
  alwaysThrows: boolean;
  /** It runs once, however often it is asked for. */
  isShared: boolean;
  /** Its promise may be rejected. */
  mayReject: boolean;
  /** It runs in a scope that is opened for it, inside the present one or not, in that of a request, or in one of which nothing is known. */
  scope: 'new' | 'detached' | 'request' | 'any' | undefined;
  /** The name of that scope, or `null` if it is computed. */
  scopeName?: string | null | undefined;
  /** In a chain of `then`: what it waits for, and the first that waits for it. */
  previous: Unit | undefined;
  next: Unit | undefined;
}

export interface Provider {
  readonly key: ModelKey;
  readonly kind: string;
  readonly lifetime: Lifetime;
  /** The name of the scope that it is built in, or `null` if that is computed. */
  readonly scopeName?: string | null | undefined;
  /** For one that is registered with tsyringe: where, and the lifetime that it has there. */
  readonly container?: Container;
  readonly tsyringeLifetime?: string | undefined;
  /** When it is the one that is given. */
  readonly when: Condition;
  /** `start` builds it without being asked. */
  readonly starts: boolean;
  /** It is known to have an async factory or an `onStart`, for which `inject` cannot wait. */
  readonly mustWait: boolean;
  readonly site: ts.Node;
  readonly implementation: string | undefined;
  /** Its `deps`, or its alias. */
  readonly declared: readonly Demand[];
  /** The code that makes up the adapter. It grows when `unit` finds out what a factory returns. */
  readonly origins: ts.Node[];
  /** The classes or functions of a choice such as `flag ? A : B`, none of which is known to be an origin. */
  readonly choices?: readonly ts.Node[];
  /** What it gives is a setting, and no service. That is known once it has been built. */
  isSetting?: boolean;
  /** The code of its `onStart`. That is known once it has been built. */
  onStart?: () => Unit;
  /** Its construction. The code is not looked at before the first call. */
  unit(): Unit;
}

export interface Placed {
  readonly site: ts.Node;
  /** The condition that it is under within its unit. */
  readonly when: Condition;
  /** It comes after an `await` within its unit. */
  readonly suspended: boolean;
  /** A `try` within its unit falls back if it fails. */
  readonly isTolerated: boolean;
  /** That `try` is plainly meant for a missing key. Any other may only hide the fault. */
  readonly isDeliberate: boolean;
}

export interface Demand extends Placed {
  readonly type: 'demand';
  /** Where the key is named: the site, or the caller of the wrapper that the site is in. */
  readonly place: ts.Node;
  readonly key: ModelKey;
  readonly optional: boolean;
  /** The container that is asked, if it is tsyringe that asks. */
  readonly from?: Container | undefined;
  /** What tsyringe builds if the key is a class that has no registration. */
  readonly implicit?: Provider | undefined;
  /** It needs a provider, but not now. */
  readonly lazy: boolean;
  /** It starts the service if need be: as `injectAsync` does, or at a start, as `requires` does. */
  readonly starts?: 'itself' | 'at a start' | undefined;
  /** For one that starts: all conditions since the program began. */
  readonly condition?: Condition | undefined;
}

export interface Registration extends Placed {
  readonly type: 'registration';
  readonly place: ts.Node;
  /** It is made in a scope, or from what a request holds. */
  readonly isOfRequest: boolean;
  readonly how: 'register' | 'contribute' | 'override' | 'supply' | 'tsyringe';
  /** For one with tsyringe: where it is. */
  readonly container?: Container;
  readonly key: ModelKey;
  /** A `supply` with options may be for an outer scope. */
  readonly hasOptions: boolean;
  /** Those that have the same are made with no `await` between them. */
  readonly turn: number;
  /** Several, where the source leaves a choice. */
  readonly providers: readonly Provider[];
  /** All conditions since the program began. */
  readonly condition: Condition;
  /** It is from a second run of code that runs often, or that may. */
  readonly again: 'surely' | 'maybe' | undefined;
  /** Grows from one registration to the next. */
  readonly order: number;
  /** How many calls of `reset` came before it. */
  readonly epoch: number;
  readonly module: string | undefined;
  readonly profile: string | undefined;
}

export interface Decoration extends Placed {
  readonly type: 'decoration';
  readonly place: ts.Node;
  /** Absent for `decorateAll`. */
  readonly key: ModelKey | undefined;
  /** The name of the function, if it has one. */
  readonly name: string | undefined;
  /** What it does while the service of that key is built. */
  readonly unitFor: (key: ModelKey) => Unit;
}

/** Something that the source does not tell. */
export interface Doubt extends Placed {
  readonly type: 'doubt';
  readonly code: 'UNKNOWN_KEY' | 'UNKNOWN_PROVIDER' | 'UNKNOWN_MODULE' | 'LIMIT_REACHED';
  readonly message: string;
  /** In place of the usual one for its code. */
  readonly remedy?: string;
  /** It may hide a registration, or an injection, of any key. */
  readonly hides?: 'registration' | 'injection' | undefined;
  /** It is about a parameter, and matters only if some key went to a function that could not be told. */
  readonly needsLostKey?: boolean;
}

/** The code reads an environment variable or a setting. */
export interface Reading extends Placed {
  readonly type: 'reading';
  readonly place: ts.Node;
  /** The name of the variable, or the path of the setting. If that is not known, `why` says so. */
  readonly keys: readonly string[] | undefined;
  readonly why?: string | undefined;
  readonly isSetting: boolean;
  hasFallback: boolean;
  /** Without it, the code throws or exits. */
  isRequired: boolean;
}

export interface Start extends Placed {
  readonly type: 'start';
  /** It may run later than it stands: it is in a plugin, or `start` itself is passed on. */
  readonly isDeferred: boolean;
  /** All conditions since the program began. */
  readonly condition: Condition;
}

/** Code that may run at any later time. A method that is only `present` counts unless it wires. */
export interface Later extends Placed {
  readonly type: 'later';
  readonly unit: () => Unit;
  readonly how: 'present' | 'kept' | 'given';
  /** As with a timer, it runs only after the code here has paused, and in the same scope. */
  isScheduled?: boolean;
}

export type Effect =
  | Start
  | Later
  | Reading
  | Demand
  | Registration
  | Decoration
  | Doubt
  | (Placed &
      /** `awaited`: the caller waits for what comes after an `await` in there. `service`: it is a method of that one. `owner`: it builds that class by a plain `new`, or is a method of what was built so. */
      (
        | {
            readonly type: 'call';
            readonly unit: Unit;
            readonly awaited: boolean;
            readonly service?: ModelKey;
            owner?: ModelKey;
            /** It is awaited together with others, which begin before it has ended. */
            isGathered?: boolean;
          }
        /** A package got the key, and may register or inject it. Or it `isLost` to a function that could not be told. */
        | { readonly type: 'handover'; readonly key: ModelKey; readonly isLost: boolean }
        /** The program asks `isRegistered` about the key. */
        | { readonly type: 'question'; readonly key: ModelKey; readonly answer: Condition }
        /** tsyringe is asked for all registrations of the key, and not only for the last. */
        | { readonly type: 'listing'; readonly key: ModelKey }
        /** Code that Next.js runs from a bundle that may not be the root's. */
        | { readonly type: 'route'; readonly unit: () => Unit }
        /** A source of settings. It has a prefix if it is the environment, which is `null` if it is computed. */
        | { readonly type: 'source'; readonly prefix: string | null | undefined }
        | { readonly type: 'reset' | 'stop' }
        /** The code exits or throws. This is on record only once the program has a stop. */
        | { readonly type: 'end' }
        /** A callback calls a function that it is given, as a middleware does to pass a request on. */
        | { readonly type: 'next' }
        /** An `await`. `failsInto` is the `try` that gets its failure, if it can have one. */
        | { readonly type: 'pause'; readonly isBrief: boolean; readonly failsInto: object | undefined }
        | {
            readonly type: 'fault';
            readonly code: 'ALREADY_REGISTERED' | 'INVALID_COMPOSITION' | 'MISSING_ARGUMENTS';
            readonly problem: string;
            readonly remedy: string;
          }
      ));

/** An application of a web framework, or a part of one. */
export interface Router {
  readonly framework: 'express' | 'hono' | 'fastify';
  readonly layers: Layer[];
  /** Requests come to it from outside any scope. */
  isServed: boolean;
  isMounted: boolean;
}

/** A route, or a middleware. Its `path` is absent if it is computed. */
export interface Layer {
  readonly path: string | undefined;
  readonly isPrefix: boolean;
  readonly isRoute: boolean;
  readonly condition: Condition;
  /** Those that have the same are added with no `await` between them. */
  readonly turn: number;
  readonly handlers: readonly Handler[];
}

export interface Handler {
  /** It is absent for code that could not be followed. */
  readonly target: Later | Router | undefined;
  /** It takes a `next`. */
  readonly mayPassOn: boolean;
  /** Those with a lower one run first. */
  readonly phase: number;
  readonly condition: Condition;
}

/** One entry under one profile. */
export interface Wiring {
  readonly entry: ts.SourceFile;
  readonly profile: string | undefined;
  /** What holds because the program runs with that profile. */
  readonly assumed: Condition;
  /** The conditions under which it throws or exits. */
  readonly aborts: readonly Condition[];
  /** The top level first, then each export. */
  readonly roots: readonly Unit[];
  /** The roots that begin in no scope: start-up, and each handler that only the platform calls. */
  outsideScopes(): Unit[];
  /** The routers that are served, and are no part of another. */
  applications(): Router[];
  /** The `configure` hooks of its modules. */
  readonly configurations: readonly Unit[];
  /** Those that have been run. */
  readonly files: readonly ts.SourceFile[];
  usesIn(file: ts.SourceFile): Use[];
  /** The functions and classes on whose insides the model depends. */
  bodies(): ts.Node[];
  /** The declarations that its running code names. */
  named(): ReadonlySet<ts.Node>;
  /** Some code of it opens a scope, whether or not that is known to run. */
  readonly mayOpenScope: boolean;
  readonly scopeNames: ReadonlySet<unknown>;
  readonly tokenNames: ReadonlySet<string>;
  /** An imported package that uses tsyringe, and so may register any string. */
  readonly tsyringePackage?: string | undefined;
  /** The reading ran out of steps. */
  readonly isCutOff: boolean;
  /** The injections that fail whatever the code that was not read does. They are found from the syntax alone. */
  plainFaults(): { readonly site: ts.Node; readonly name: string }[];
}

/** The key that the provider is an alias of. */
export function aliasOf({ kind, declared }: Provider): ModelKey | undefined {
  return kind === 'useExisting' ? declared[0]?.key : undefined;
}

export function createUnit(runs?: Subject): Unit {
  return {
    effects: [],
    runs,
    wires: false,
    isOpen: true,
    isAsync: false,
    isSlow: false,
    isAwaited: false,
    alwaysThrows: false,
    isShared: false,
    mayReject: false,
    scope: undefined,
    previous: undefined,
    next: undefined,
  };
}
