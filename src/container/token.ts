import { invalidName } from './messages.js';
import type { Binding } from './model.js';
import type { DefaultProvider, Key, Provider } from './provider.js';
import { type Recipe, toRecipe } from './recipe.js';

/** What the global container last found for a token, so that a warm `inject` needs no look-up. */
export interface Slot {
  /** 0 while `value` may be handed out, otherwise -1. See `detours`. */
  gate: number;
  value: unknown;
  binding: Binding | undefined;
  /** Made on first use: tsyringe cannot know a token whose symbol nobody has read. */
  symbol: symbol | undefined;
  fallback: Recipe | undefined;
}

/** The tokens with a default whose symbol is in use, which tsyringe code may therefore ask for. */
export const exposed: { tokens: Token<unknown>[]; onAdd?: () => void } = { tokens: [] };

/** A typed key for a port. Two tokens of one name are different keys. */
export class Token<T> {
  /** Shown in errors and graphs. */
  readonly name: string;
  /** Serves when nothing is registered. */
  readonly defaultProvider: Provider<T> | undefined;
  /** @internal */
  readonly slot: Slot;

  constructor(name: string, defaultProvider?: DefaultProvider<T>) {
    if (typeof name !== 'string') throw invalidName(name);
    const fallback = defaultProvider === undefined ? undefined : toRecipe(name, defaultProvider, true);
    this.name = name;
    this.defaultProvider = defaultProvider;
    this.slot = { gate: -1, value: undefined, binding: undefined, symbol: undefined, fallback };
  }

  /** The token's key in tsyringe, as in `@inject(token.symbol)`. */
  get symbol(): symbol {
    const { slot } = this;
    if (!slot.symbol) {
      slot.symbol = Symbol(this.name);
      if (slot.fallback) exposed.tokens.push(this);
      exposed.onAdd?.();
    }
    return slot.symbol;
  }
}

/** Makes the token for a port. The default provider, if given, serves when nothing is registered. */
export function createInjectionToken<T>(name: string, defaultProvider?: DefaultProvider<T>): Token<T> {
  return new Token<T>(name, defaultProvider);
}

export function isKey(value: unknown): value is Key {
  return value instanceof Token || (typeof value === 'function' && !!value.prototype);
}

export function nameOf(key: Key): string {
  return key.name || '(anonymous)';
}
