import { inject, type Key, PortwireError } from 'portwire';
import type { ReactElement, ReactNode } from 'react';
import * as React from 'react';
import { LazyScope } from './react-scope.js';

const { createContext, createElement, useContext, useEffect, useMemo, useState, version } = React;
/** From React 19.2 on. A bundler would refuse to import by name what an older one lacks. */
const recent = { ...React };

export interface ScopeProviderProps {
  /** The scope's name, for providers with `scope: name`. */
  readonly name?: string | undefined;
  /** Runs in the scope when it opens: call `registerInScope` here. Change the element's `key` to get a new scope. */
  readonly register?: (() => void) | undefined;
  readonly children?: ReactNode;
}

/** Only React holds a handle, so its collection shows that a render was thrown away. */
interface Handle {
  readonly scope: LazyScope;
}
interface Provided {
  readonly handle: Handle;
}
const Current = createContext<Provided | undefined>(undefined);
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
function useProvided(): Provided | undefined {
  try {
    return useContext(Current);
  } catch (cause) {
    throw new PortwireError(
      'INVALID_COMPOSITION',
      `portwire/react uses React ${version}, which is not rendering a component here.\n` +
        "Call useInject() in a component's body. If you do, the application has another React: " +
        'see "Workspaces" in portwire/docs/installing.md.',
      { cause },
    );
  }
}

/** Gives its children a scope, inside that of the provider around it, and closes the scope when it unmounts. */
export function ScopeProvider(props: ScopeProviderProps): ReactElement {
  const parent = useProvided();
  const [handle] = useState(() => createHandle(parent?.handle, props));
  const { closings, children } = useScopeLife(handle.scope, props.children);
  // A new value makes the children inject again. This scope has also closed if the one around it has.
  const value = useMemo(() => ({ handle }), [handle, closings, parent]);
  return createElement(Current.Provider, { value }, children);
}

const useScopeLife = (recent as Partial<typeof React>).Activity ? useLifeWithActivity : useLifeUntilUnmount;

interface Life {
  readonly closings: number;
  readonly children: ReactNode;
}

function useLifeUntilUnmount(scope: LazyScope, children: ReactNode): Life {
  const [closings, setClosings] = useState(0);
  useEffectsRun(useFlags(), () => void scope.close());
  useEffect(() => {
    setClosings(scope.closings);
  }, [scope]);
  return { closings, children };
}

/**
 * When a hidden Activity comes back, React runs its effects again with what they last rendered. So the scope closes only
 * once an Activity of the provider's own hides the children. That shows them again together with their new services.
 */
function useLifeWithActivity(scope: LazyScope, children: ReactNode): Life {
  const { Activity, useInsertionEffect, useLayoutEffect, useSyncExternalStore } = recent;
  const flags = useFlags();
  const [closings, setClosings] = useState(0);
  const [isHidden, setHidden] = useState(false);
  // An Activity leaves marks in a server's HTML, so there is none on a server, nor in what is hydrated.
  const [canHide] = useState(
    useSyncExternalStore(
      subscribeToNothing,
      () => true,
      () => false,
    ),
  );

  useEffectsRun(flags, () => {
    if (!flags.isInTree) void scope.close();
    else if (canHide) setHidden(true);
  });
  // Unlike the others, these effects go on while an Activity is hidden.
  useInsertionEffect(() => {
    flags.isInTree = true;
    return () => {
      flags.isInTree = false;
      queueMicrotask(() => {
        if (!flags.isInTree && !flags.areEffectsOn) void scope.close();
      });
    };
  }, [flags, scope]);
  useInsertionEffect(() => {
    if (isHidden) void scope.close();
  }, [isHidden, scope]);
  useLayoutEffect(() => {
    setHidden(false);
    setClosings(scope.closings);
  }, [isHidden, scope]);
  const mode = isHidden ? 'hidden' : 'visible';
  return { closings, children: canHide ? createElement(Activity, { mode, children }) : children };
}

function subscribeToNothing(): () => void {
  return () => undefined;
}

function useFlags(): { isInTree: boolean; areEffectsOn: boolean } {
  return useState(() => ({ isInTree: false, areEffectsOn: false }))[0];
}

/** Calls `onEnd` when the element's effects have been cleaned up, those of its children included. */
function useEffectsRun(flags: { areEffectsOn: boolean }, onEnd: () => void): void {
  useEffect(() => {
    flags.areEffectsOn = true;
    return () => {
      flags.areEffectsOn = false;
      // StrictMode mounts again at once, and the children's own clean-ups are still to come.
      queueMicrotask(() => {
        if (!flags.areEffectsOn) onEnd();
      });
    };
  }, [flags]);
}

/** Injects a key in the scope of the nearest `ScopeProvider`, or in none. The result is the same at every render. */
export function useInject<T>(key: Key<T>): T {
  const provided = useProvided();
  return useMemo(() => (provided ? provided.handle.scope.run(() => inject(key)) : inject(key)), [provided, key]);
}
