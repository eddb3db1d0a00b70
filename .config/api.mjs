// Compares the public API of each entry point with its report in .config/api. With --update, rewrites the reports.
import { mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const ignored = { logLevel: 'none' };
mkdirSync('.config/api', { recursive: true });

for (const [entry, target] of Object.entries(manifest.exports)) {
  if (!target.types) continue;
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: target.types,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'node16', lib: ['es2020'], types: [], skipLibCheck: true },
          files: [target.types],
        },
      },
      // A type that is not exported is still part of the signatures that use it.
      apiReport: {
        enabled: true,
        reportFileName: entry.slice(2) || 'index',
        reportFolder: '.config/api',
        reportTempFolder: 'reports/api',
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: { default: ignored }, tsdocMessageReporting: { default: ignored } },
    },
  });
  if (!Extractor.invoke(config, { localBuild: process.argv.includes('--update') }).succeeded) process.exitCode = 1;
}

await import('./reference.mjs');
