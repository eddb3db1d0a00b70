import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { defineModule, inject } from 'portwire';
import { configModule, fromObject } from 'portwire/config';
import { Database } from './adapters/database';
import { inMemory, sql } from './modules';
import { storeContract, transactionContract } from './store.contract';

// Creating a database takes seconds, so each case opens the same one and empties it.
const dataDir = mkdtempSync(join(tmpdir(), 'recipes-'));
afterAll(() => {
  rmSync(dataDir, { recursive: true });
});

const adapters = {
  memory: inMemory,
  sql: defineModule({
    name: 'embedded',
    imports: [configModule({ sources: [fromObject({ dataDir, log: { level: 'silent' } })] }), sql],
    ready: () => inject(Database).query('TRUNCATE recipes'),
  }),
};

for (const { name, run } of [...storeContract.cases(adapters), ...transactionContract.cases(adapters)])
  test(name, run, 120_000);
