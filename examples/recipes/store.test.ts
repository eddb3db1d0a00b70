import { defineModule } from 'portwire';
import { configModule, fromObject } from 'portwire/config';
import { inMemory, sql } from './modules';
import { storeContract, transactionContract } from './store.contract';

const settings = fromObject({ dataDir: 'memory://', log: { level: 'silent' } });

const adapters = {
  memory: inMemory,
  sql: defineModule({ name: 'embedded', imports: [configModule({ sources: [settings] }), sql] }),
};

for (const { name, run } of [...storeContract.cases(adapters), ...transactionContract.cases(adapters)])
  test(name, run, 60_000);
