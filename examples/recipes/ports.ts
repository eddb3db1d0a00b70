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

/** A port with a default needs no registration. */
export const NewId = createInjectionToken<() => string>('NewId', { useValue: () => randomUUID() });

export const RecipeAdded = defineEvent<Recipe>('RecipeAdded');
