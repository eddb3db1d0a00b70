import { defineModule } from 'portwire';
import { configModule, fromObject } from 'portwire/config';
import { MemoryRecipeStore } from './adapters/memory-store';
import { sql } from './modules';
import { storeContract } from './store.contract';

const settings = fromObject({ dataDir: 'memory://', log: { level: 'silent' } });

const cases = storeContract.cases({
  memory: { useClass: MemoryRecipeStore },
  sql: defineModule({ name: 'embedded', imports: [configModule({ sources: [settings] }), sql] }),
});

for (const { name, run } of cases) test(name, run, 60_000);
