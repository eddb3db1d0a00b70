// One scope: which instances it sees, and how it closes.
import { carrier, currentContainer, currentContext, currentPath, currentTask, within } from '../container/context.js';
import { noScope } from '../container/messages.js';
import {
  type Binding,
  type Container,
  createInstance,
  type Home,
  type Instance,
  type Realm,
} from '../container/model.js';
import type { Key } from '../container/provider.js';
import { nameOf } from '../container/token.js';
import { followAwaitsForGood } from './async-context.js';
import { alreadyInScope, type Failure, notSupplied, scopeClosed, scopesRefused, sharedByAll } from './messages.js';
import { SmallMap } from './small-map.js';
import { interrupt, tasksOf } from './task.js';
import { isSingleton, needsStopping, stopInstances } from './teardown.js';

const warnedOf = /* @__PURE__ */ new WeakSet<Key>();

export class ScopeState implements Home {
  state: Home['state'] = 'open';
  instances: Instance[] = [];
  parent: ScopeState | undefined;
  readonly name: string | undefined;
  readonly container: Container;

  private readonly realm: Realm;
  /** Its own instances, and those of outer scopes that it has used. */
  private seen: SmallMap<Binding, Instance> | undefined = new SmallMap();
  /** Kept after closing, so that an inner scope is told of the loss and does not fall back on another provider. */
  private supplied: Binding[] | undefined;
  private closing: Promise<Failure[]> | undefined;

  constructor(name: string | undefined, detached: boolean | undefined) {
    followAwaitsForGood();
    const context = currentContext();
    const around = nearestOpen(context.scope as ScopeState | undefined);
    this.name = name;
    this.realm = context.realm;
    this.container = currentContainer(context);
    this.parent = detached ? undefined : around;
    // Work that stop() is waiting for may still open scopes, but nobody else.
    const { phase } = this.container;
    if (phase !== 'open' && (phase === 'stopped' || !(around ?? currentTask(context)))) throw scopesRefused();
    this.container.openScopes++;
  }

  run<R>(fn: () => R): R {
    if (this.state === 'closed') throw this.closedError();
    const { realm, task } = currentContext();
    return within({ realm: this.realm, scope: this, task: realm === this.realm ? task : undefined }, fn);
  }

  nearest(name: string | undefined): ScopeState | undefined {
    return name === undefined || name === this.name ? this : this.parent?.nearest(name);
  }

  find(binding: Binding): Instance {
    if (!this.seen) throw this.closedError(binding);
    const instance = this.seen.get(binding) ?? this.adopt(binding);
    const home = instance.scope as ScopeState;
    // While a scope closes, its disposers may use what is still there, and build nothing.
    if (
      home.state === 'closed' ||
      instance.state === 'stopped' ||
      (home.state === 'closing' && instance.state === 'empty' && instance.binding.recipe.kind !== 'useValue')
    ) {
      throw home.closedError(binding);
    }
    return instance;
  }

  lacks(binding: Binding): boolean {
    return this.state !== 'closed' && !this.supplier(binding);
  }

  /** Gives this scope its own provider, `local`, for a binding. */
  supply(binding: Binding, local: Binding): void {
    if (this.state !== 'open') throw this.closedError(binding);
    const present = this.seen?.get(binding);
    if (this.supplied?.includes(binding)) throw alreadyInScope(nameOf(binding.key), 'it was supplied before');
    if (present && (present.state !== 'empty' || present.task || present.binding.busy)) {
      throw alreadyInScope(nameOf(binding.key), 'it was injected before');
    }
    (this.supplied ??= []).push(binding);
    this.seen?.set(binding, createInstance(local, this));
  }

  closedError(binding?: Binding): Error {
    return scopeClosed(this.name, binding ? currentPath(binding) : []);
  }

  /** A request that changes the container gives its data to all. That has to keep working, so it is a warning. */
  warnOfSharedChange(call: string, key: Key): void {
    if (currentTask()?.stage || warnedOf.has(key)) return;
    warnedOf.add(key);
    console.warn(sharedByAll(call, nameOf(key)));
  }

  /** Closes the scope. It gives no promise when there is nothing to wait for, as promises are most of a scope's cost. */
  close(): Promise<Failure[]> | undefined {
    if (this.state === 'open') {
      this.state = 'closing';
      if (this.container.tasks?.size || this.instances.some(needsStopping)) this.closing = this.dispose();
      else this.finish();
    }
    return this.closing;
  }

  private supplier(binding: Binding): ScopeState | undefined {
    return this.supplied?.includes(binding) ? this : this.parent?.supplier(binding);
  }

  /** Decides where a binding's instance lives, and notes the use in every scope on the way there. */
  private adopt(binding: Binding): Instance {
    const natural = this.nearest(binding.scope);
    const supplier = this.supplier(binding);
    // An outer scope's provider serves, unless the named scope in between had built its own before that came.
    const isTooLate = supplier && supplier === natural?.supplier(binding) && natural.seen?.get(binding);
    const home = isTooLate ? natural : (supplier ?? natural);
    if (!home) throw noScope(currentPath(binding), binding, carrier.hint);
    if (!home.seen) throw home.closedError(binding);
    let instance = home === this ? undefined : home.seen.get(binding);
    if (!instance && binding.recipe.kind === 'fromScope')
      throw notSupplied(currentPath(binding), binding.recipe.suppliedBy);
    instance ??= createInstance(binding, home);
    this.remember(binding, instance, home);
    return instance;
  }

  private remember(binding: Binding, instance: Instance, home: ScopeState): void {
    this.seen?.set(binding, instance);
    if (this !== home) this.parent?.remember(binding, instance, home);
  }

  private async dispose(): Promise<Failure[]> {
    const pending = tasksOf(this.container).filter(
      ({ owner }) => owner?.scope === this && owner.binding.lifetime === 'scoped',
    );
    // Always yields, so that a disposer which calls close() again finds `closing` set.
    await (pending.length ? interrupt(pending, this.closedError()) : undefined);
    // An instance whose onStart is still running stops when that ends.
    const failures = await stopInstances(
      this.instances.filter(({ task }) => !task?.abandoned),
      {
        enter: (hook) => this.run(hook),
        timeout: Infinity,
        find: (key) => this.seen?.get(this.container.bindings.get(key) as Binding),
        outlives: (object) => isSingleton(this.container, object) || !!this.parent?.holds(object),
      },
    );
    this.finish();
    return failures;
  }

  private holds(object: unknown): boolean {
    return this.instances.some(({ raw }) => raw === object) || !!this.parent?.holds(object);
  }

  private finish(): void {
    this.state = 'closed';
    this.seen = undefined;
    this.instances = [];
    // Jobs that schedule one another would otherwise grow an endless chain of closed scopes.
    this.parent = nearestOpen(this.parent);
    this.container.openScopes--;
    this.container.onScopeClosed?.();
  }
}

function nearestOpen(scope: ScopeState | undefined): ScopeState | undefined {
  return scope?.state === 'closed' ? nearestOpen(scope.parent) : scope;
}

export function currentScope(): ScopeState | undefined {
  return currentContext().scope as ScopeState | undefined;
}
