import {
  bindScope,
  createInjectionToken,
  createScope,
  hasScope,
  inject,
  type Key,
  observe,
  PortwireError,
  type Scope,
} from 'portwire';
import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useEffect,
  useMemo,
  useState,
  version,
} from 'react';

export interface ScopeProviderProps {
  /** The scope's name, for providers with `scope: name`. */
  readonly name?: string | undefined;
  /** Runs in the scope when it opens: call `registerInScope` here. Change the element's `key` to get a new scope. */
  readonly register?: (() => void) | undefined;
  readonly children?: ReactNode;
}

/** The providers' scopes that close with the scope around a render: on a server, nothing ever unmounts. */
const Rendered = createInjectionToken<Set<LazyScope>>('portwire/react', {
  useFactory: () => new Set(),
  lifetime: 'scoped',
  onStop: (scopes) => closeAll(scopes),
});

/** React may throw a render away without a word, so the scope opens only when something is injected. */
class LazyScope {
  /** How often it has closed. */
  closings = 0;
  mounted = false;
  private readonly props: ScopeProviderProps;
  private readonly inParent: <R>(fn: () => R) => R;
  private readonly inner = new Set<LazyScope>();
  private readonly parent: LazyScope | undefined;
  private open: { scope: Scope; siblings: Set<LazyScope> | undefined; stopObserving: () => void } | undefined;
  private closed = Promise.resolve();

  constructor(parent: LazyScope | undefined, { name, register }: ScopeProviderProps) {
    this.props = { name, register };
    this.parent = parent;
    this.inParent = parent ? (fn) => parent.run(fn) : bindScope(<R>(fn: () => R) => fn());
  }

  run<R>(fn: () => R): R {
    return (this.open?.scope ?? this.inParent(() => this.create())).run(fn);
  }

  close(): Promise<void> {
    if (!this.open) return this.closed;
    const { scope, siblings, stopObserving } = this.open;
    this.open = undefined;
    this.closings++;
    stopObserving();
    this.closed = closeAll(this.inner)
      .then(() => scope.close())
      .catch(console.error)
      .finally(() => {
        if (!this.open) siblings?.delete(this);
      });
    return this.closed;
  }

  private create(): Scope {
    const siblings = (this.parent?.inner ?? (hasScope() ? inject(Rendered) : undefined))?.add(this);
    const scope = createScope({ name: this.props.name });
    // stop() waits for open scopes, and this one would stay open for as long as its element is there.
    const stopObserving = observe(({ type }) => {
      if (type === 'app:stopping') void this.close();
    });
    this.open = { scope, siblings, stopObserving };
    try {
      if (this.props.register) scope.run(this.props.register);
    } catch (error) {
      void this.close();
      throw error;
    }
    return scope;
  }
}

async function closeAll(scopes: Set<LazyScope>): Promise<void> {
  for (const scope of [...scopes].reverse()) await scope.close();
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
        'see "Workspaces" in portwire/docs/installing.md.',
      { cause },
    );
  }
}

/** Gives its children a scope, inside that of the provider around it, and closes the scope when it unmounts. */
export function ScopeProvider(props: ScopeProviderProps): ReactElement {
  const parent = useHandle();
  const [handle] = useState(() => createHandle(parent, props));
  const [closings, setClosings] = useState(0);
  const value = useMemo(() => (closings ? { ...handle } : handle), [handle, closings]);
  useEffect(() => {
    const { scope } = handle;
    scope.mounted = true;
    // A hidden Activity has had its scope closed, so its children must inject again.
    setClosings(scope.closings);
    return () => {
      scope.mounted = false;
      // StrictMode mounts again at once, and the children's own clean-ups are still to come.
      queueMicrotask(() => {
        if (!scope.mounted) void scope.close();
      });
    };
  }, [handle]);
  return createElement(Current.Provider, { value }, props.children);
}

/** Injects a key in the scope of the nearest `ScopeProvider`, or in none. The result is the same at every render. */
export function useInject<T>(key: Key<T>): T {
  const handle = useHandle();
  return useMemo(() => (handle ? handle.scope.run(() => inject(key)) : inject(key)), [handle, key]);
}
