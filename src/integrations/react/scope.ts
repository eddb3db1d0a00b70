// The scope behind a ScopeProvider.
import { bindScope, createInjectionToken, createScope, hasScope, inject, observe, type Scope } from 'portwire';
import { markOwn } from '../../interop/own-key.js';

interface Options {
  readonly name?: string | undefined;
  readonly register?: (() => void) | undefined;
}

/** The providers' scopes that close with the scope around a render: on a server, nothing ever unmounts. */
const Rendered = markOwn(
  createInjectionToken<Set<LazyScope>>('portwire/react', {
    useFactory: () => new Set(),
    lifetime: 'scoped',
    onStop: (scopes) => closeAll(scopes),
  }),
);

/** @internal React may throw a render away without a word, so the scope opens only when something is injected. */
export class LazyScope {
  /** How often it has closed. */
  closings = 0;
  /** How many of its provider's effects are running. */
  holds = 0;
  private readonly props: Options;
  private readonly inParent: <R>(fn: () => R) => R;
  private readonly inner = new Set<LazyScope>();
  private readonly parent: LazyScope | undefined;
  private open: { scope: Scope; siblings: Set<LazyScope> | undefined; stopObserving: () => void } | undefined;
  private closed = Promise.resolve();

  constructor(parent: LazyScope | undefined, { name, register }: Options) {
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
    const stopObserving = observe(() => void this.close(), ['app:stopping']);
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
