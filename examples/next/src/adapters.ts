import type { Pool } from 'pg';
import { createInjectionToken, inject } from 'portwire';
import type { NoteStore } from './ports';

/** Only services inject it, so it need not be shared. */
export const Database = createInjectionToken<Pool>('Database');

export class SqlNoteStore implements NoteStore {
  private readonly database = inject(Database);

  async migrate(): Promise<void> {
    await this.database.query('create table if not exists notes (id serial primary key, text text not null)');
  }

  async add(text: string): Promise<void> {
    await this.database.query('insert into notes (text) values ($1)', [text]);
  }

  async list(): Promise<string[]> {
    const { rows } = await this.database.query<{ text: string }>('select text from notes order by id');
    return rows.map(({ text }) => text);
  }
}

export class MemoryNoteStore implements NoteStore {
  private readonly notes: string[] = [];

  async add(text: string): Promise<void> {
    this.notes.push(text);
  }

  async list(): Promise<string[]> {
    return [...this.notes];
  }
}
