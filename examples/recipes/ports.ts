import { randomUUID } from 'node:crypto';
import { createInjectionToken } from 'portwire';
import { defineEvent } from 'portwire/events';
import type { Recipe } from './domain';

export interface RecipeStore {
  add(recipe: Recipe): Promise<void>;
  find(id: string): Promise<Recipe | undefined>;
  /** Oldest first. */
  list(): Promise<Recipe[]>;
}
export const RecipeStore = createInjectionToken<RecipeStore>('RecipeStore');

export interface Transactions {
  /** Stores all that `work` writes, or nothing if it fails. It resolves after the commit. */
  run<R>(work: () => Promise<R>): Promise<R>;
}
export const Transactions = createInjectionToken<Transactions>('Transactions');

/** A port with a default needs no registration. */
export const NewId = createInjectionToken<() => string>('NewId', { useValue: () => randomUUID() });

export const RecipeAdded = defineEvent<Recipe>('RecipeAdded');
