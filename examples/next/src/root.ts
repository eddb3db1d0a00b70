import { Pool } from 'pg';
import { defineCompositionRoot, defineModule, register } from 'portwire';
import { requestScope } from 'portwire/next';
import { Database, MemoryNoteStore, SqlNoteStore } from './adapters';
import { AddNote } from './add-note';
import { NoteStore } from './ports';

const notes = defineModule({
  name: 'notes',
  requires: [NoteStore],
  register: () => register(AddNote, { useClass: AddNote }),
});

const sql = defineModule({
  name: 'sql',
  register() {
    register(Database, {
      useFactory: () => new Pool({ connectionString: process.env.DATABASE_URL }).on('error', console.error),
      onStop: (pool) => pool.end(),
    });
    register(NoteStore, { useClass: SqlNoteStore, onStart: (store: SqlNoteStore) => store.migrate() });
  },
});

const memory = defineModule({ name: 'memory', register: () => register(NoteStore, { useClass: MemoryNoteStore }) });

const root = defineCompositionRoot({ modules: [notes], profiles: { sql: [sql], memory: [memory] } });

export const withApp = requestScope(root, process.env.DATABASE_URL ? 'sql' : 'memory');
