import { inject } from 'portwire';
import type { Recipe } from '../domain';
import type { RecipeStore } from '../ports';
import { Database } from './database';

export class SqlRecipeStore implements RecipeStore {
  private readonly database = inject(Database);

  async migrate(): Promise<void> {
    await this.database.query(`CREATE TABLE IF NOT EXISTS recipes (
      position bigserial, id text PRIMARY KEY, title text NOT NULL, ingredients text[] NOT NULL)`);
  }

  async add({ id, title, ingredients }: Recipe): Promise<void> {
    await this.database.query('INSERT INTO recipes (id, title, ingredients) VALUES ($1, $2, $3)', [
      id,
      title,
      ingredients,
    ]);
  }

  async find(id: string): Promise<Recipe | undefined> {
    if (id.includes('\0')) return undefined;
    const { rows } = await this.database.query('SELECT id, title, ingredients FROM recipes WHERE id = $1', [id]);
    return rows[0] as Recipe | undefined;
  }

  async list(): Promise<Recipe[]> {
    const { rows } = await this.database.query('SELECT id, title, ingredients FROM recipes ORDER BY position');
    return rows as Recipe[];
  }
}
