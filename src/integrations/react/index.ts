'use client';
import { inject, type Key, PortwireError } from 'portwire';
import type { ReactElement, ReactNode } from 'react';
import * as React from './find-react.js';
import { LazyScope } from './scope.js';

const { createContext, createElement, useContext, useEffect, useMemo, useState, version } = React;
/** A bundler would refuse to import by name what a React before 19.2 lacks. */
const { Activity, useInsertionEffect = useEffect } = { ...React } as Partial<typeof React>;
const useLastingEffect = Activity ? useInsertionEffect : useEffect;

/** The props of `ScopeProvider`. */
export interface ScopeProviderProps {
  /** A name for the scope. A provider with `scope: name` builds its service in the nearest scope of that name. */
  readonly name?: string | undefined;
  /**
   * Call `registerInScope` here. It is called once, when the scope opens at the first `useInject` below. To give the
   * children a new value, change the `key` of the `ScopeProvider`.
   */
  readonly register?: (() => void) | undefined;
  /** The components whose `useInject` uses this scope. */
  readonly children?: ReactNode;
}

/** Only React holds a handle, so its collection shows that a render was thrown away. */
interface Handle {
  readonly scope: LazyScope;
}
const Current = createContext<Handle | undefined>(undefined);
const discarded =
  typeof FinalizationRegistry === 'undefined'
    ? undefined
    : new FinalizationRegistry<LazyScope>((scope) => void scope.close());

function createHandle(parent: Handle | undefined, props: ScopeProviderProps): Handle {
  const handle = { scope: new LazyScope(parent?.scope, props) };
  discarded?.register(handle, handle.scope);
  return handle;
}

/** The first hook of `ScopeProvider` and `useInject`, which fails unless this React is the one that is rendering. */
function useHandle(): Handle | undefined {
  try {
    return useContext(Current);
  } catch (cause) {
    throw new PortwireError(
      'INVALID_COMPOSITION',
      `portwire/react uses React ${version}, which is not rendering a component here.\n` +
        "Call useInject() in a component's body. If you do, the application has another React: " +
        'see "Workspaces" in portwire/docs/reference/installing.md.',
      { cause },
    );
  }
}

/**
 * Opens a scope for the `useInject` calls of its children, and closes it when it unmounts. The scope is inside that of
 * the `ScopeProvider` above it.
 *
 * `register` is called only once: to give the children a new value, change the `key`. Put `Suspense` inside this
 * component, because React discards it and its services if its first render suspends.
 *
 * @example
 * ```tsx
 * const Account = ({ user }: { user: User }) => (
 *   <ScopeProvider key={user.name} register={() => registerInScope(CurrentUser, { useValue: user })}>
 *     <Profile />
 *   </ScopeProvider>
 * );
 * ```
 */
export function ScopeProvider(props: ScopeProviderProps): ReactElement {
  const parent = useHandle();
  const [handle] = useState(() => createHandle(parent, props));
  const [closings, setClosings] = useState(0);
  useEffect(() => {
    // After a stop and a new start, a new value makes the children inject again.
    setClosings(handle.scope.closings);
  }, [handle]);
  const value = useMemo(() => (closings ? { ...handle } : handle), [handle, closings]);
  useCloseAtUnmount(handle.scope);
  return createElement(Current.Provider, { value }, props.children);
}

/**
 * An Activity cleans effects up when it hides, and later runs them again with what they last rendered. So the scope has
 * to outlast that. Insertion effects do, but end before the children's clean-ups, so it closes when both kinds have ended.
 */
function useCloseAtUnmount(scope: LazyScope): void {
  const hold = (): (() => void) => {
    scope.holds++;
    return () => {
      scope.holds--;
      // StrictMode mounts again at once, and the children's own clean-ups may still be to come.
      queueMicrotask(() => {
        if (scope.holds === 0) void scope.close();
      });
    };
  };
  useEffect(hold, [scope]);
  useLastingEffect(hold, [scope]);
}

/**
 * A React hook that returns the service for a key, from the scope of the nearest `ScopeProvider` if there is one. A new
 * render with the same key returns the same object, even for a transient.
 *
 * It throws what `inject` throws, such as `NOT_STARTED`, so await `root.start()` before you render. Outside a
 * component, it throws `INVALID_COMPOSITION`.
 *
 * @example
 * ```tsx
 * function Invite({ email }: { email: string }) {
 *   const mailer = useInject(Mailer);
 *   return <button onClick={() => mailer.send(email)}>Invite</button>;
 * }
 * ```
 */
export function useInject<T>(key: Key<T>): T {
  const handle = useHandle();
  return useMemo(() => (handle ? handle.scope.run(() => inject(key)) : inject(key)), [handle, key]);
}
