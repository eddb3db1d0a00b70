import { inject } from 'portwire';
import { stopOnSignals } from 'portwire/node';
import { HttpServer } from './adapters/http';
import { CompositionRoot } from './CompositionRoot';

async function main(): Promise<void> {
  stopOnSignals();
  await CompositionRoot.start('production');
  const { url } = inject(HttpServer);
  console.log(`Listening on ${url}. Try:
  curl ${url}/recipes -H 'content-type: application/json' -d '{"title":"Toast","ingredients":["bread"]}'`);
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
