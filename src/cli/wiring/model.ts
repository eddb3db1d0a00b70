// The wiring model: what a program does to the container, as units of effects. The rules read nothing else.
import type { ts } from 'ts-morph';
import type { Lifetime } from '../../container/recipe.js';

/** A token, a class, or a name from a package. Identity counts. */
export interface ModelKey {
  readonly kind: 'token' | 'class' | 'external';
  readonly name: string;
  readonly multi?: boolean;
  /** It is the same key in every bundle. */
  readonly isShared?: boolean;
  readonly defaults?: readonly Provider[];
}

/** What one run of a file's top level, a function or a provider does, in order. */
export interface Unit {
  readonly effects: Effect[];
  /** It registers something, itself or through what it calls. */
  wires: boolean;
}

/** A stretch of code that runs as a whole, if at all. `why` says what makes that uncertain. */
export interface Branch {
  readonly why: string | undefined;
}

export interface Provider {
  readonly key: ModelKey;
  readonly kind: string;
  readonly lifetime: Lifetime;
  /** `start` builds it without being asked. */
  readonly starts: boolean;
  readonly site: ts.Node;
  readonly implementation: string | undefined;
  /** Its `deps`, or its alias. */
  readonly declared: readonly Demand[];
  /** The code that makes up the adapter. It grows when `unit` finds out what a factory returns. */
  readonly origins: ts.Node[];
  /** Its construction. The code is not looked at before the first call. */
  unit(): Unit;
}

export interface Placed {
  readonly site: ts.Node;
  /** It is under a condition within its unit. */
  readonly conditional: boolean;
  /** It comes after an `await` within its unit. */
  readonly suspended: boolean;
}

export interface Demand extends Placed {
  readonly type: 'demand';
  readonly key: ModelKey;
  readonly optional: boolean;
  /** It needs a provider, but not now. */
  readonly lazy: boolean;
}

export interface Registration extends Placed {
  readonly type: 'registration';
  readonly how: 'register' | 'contribute' | 'override' | 'supply' | 'host';
  readonly key: ModelKey;
  /** Several, where the source leaves a choice. */
  readonly providers: readonly Provider[];
  /** Absent at the top level, outside any condition. */
  readonly branch: Branch | undefined;
  /** Grows from one registration to the next. */
  readonly order: number;
  /** How many calls of `reset` came before it. */
  readonly epoch: number;
  readonly module: string | undefined;
  readonly profile: string | undefined;
}

export interface Call extends Placed {
  readonly type: 'call';
  readonly unit: Unit;
  /** The caller waits for what comes after an `await` in there. */
  readonly awaited: boolean;
}

export type DoubtCode = 'UNKNOWN_KEY' | 'UNKNOWN_PROVIDER' | 'UNKNOWN_MODULE';

/** Something that the source does not tell. */
export interface Doubt extends Placed {
  readonly type: 'doubt';
  readonly code: DoubtCode;
  readonly message: string;
  /** It may hide a registration, or an injection, of any key. */
  readonly hides?: 'registration' | 'injection' | undefined;
}

export type Effect =
  | Demand
  | Registration
  | Call
  | Doubt
  | (Placed &
      /** Code that may run at any later time. If it is only `present`, as a method is, it counts unless it wires. */
      (
        | { readonly type: 'later'; readonly unit: () => Unit; readonly present: boolean }
        | { readonly type: 'decoration'; readonly key: ModelKey; readonly unit: () => Unit }
        /** Code that is not read got the key, and may register or inject it. */
        | { readonly type: 'handover'; readonly key: ModelKey }
        /** Code that Next.js runs from a bundle that may not be the root's. */
        | { readonly type: 'route'; readonly unit: () => Unit }
        | { readonly type: 'start' }
        | { readonly type: 'fault'; readonly problem: string; readonly remedy: string }
      ));

/** One entry under one profile. */
export interface Wiring {
  readonly entry: ts.SourceFile;
  readonly profile: string | undefined;
  /** The top level first, then each export. */
  readonly roots: readonly Unit[];
}

export function createUnit(): Unit {
  return { effects: [], wires: false };
}
