// portwire check on a generated project whose every entry imports every file, through barrels, and on the source of two libraries.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { inTurns, run, verdict } from './report.mjs';

const ENTRIES = 50;

/** A feature is five files: a port, an adapter, a use case, their wiring, and a barrel. */
function feature(n) {
  return {
    'port.ts': `import { createInjectionToken } from 'portwire';
      export interface Item${n} { id: string; tags: string[]; price: number }
      export interface Store${n} { find(id: string): Promise<Item${n} | undefined>; save(item: Item${n}): Promise<void> }
      export const Store${n} = createInjectionToken<Store${n}>('Store${n}');`,
    'adapter.ts': `import type { Item${n}, Store${n} } from './port';
      export class MapStore${n} implements Store${n} {
        private readonly items = new Map<string, Item${n}>();
        async find(id: string) { return this.items.get(id); }
        async save(item: Item${n}) { this.items.set(item.id, { ...item, tags: [...item.tags].sort() }); }
      }`,
    'use-case.ts': `import { inject } from 'portwire';
      import { Store${n} } from './port';
      import { Store${n >> 1} as Parent } from '../f${n >> 1}/port';
      export class Reprice${n} {
        private readonly store = inject(Store${n});
        private readonly parent = inject(Parent);
        async run(id: string, factor: number) {
          const item = (await this.store.find(id)) ?? (await this.parent.find(id));
          if (!item) throw new Error('No item ' + id);
          await this.store.save({ ...item, price: item.price * factor, tags: item.tags.filter((tag) => tag !== 'sale') });
        }
      }`,
    'wiring.ts': `import { register } from 'portwire';
      import { MapStore${n} } from './adapter';
      import { Store${n} } from './port';
      export function wire${n}(): void { register(Store${n}, { useClass: MapStore${n} }); }`,
    'index.ts': ['port', 'adapter', 'use-case', 'wiring'].map((name) => `export * from './${name}';`).join('\n'),
  };
}

function generate(fileCount) {
  const root = mkdtempSync(join(tmpdir(), 'portwire-bench-'));
  const features = Array.from({ length: (fileCount - ENTRIES) / 5 }, (_, n) => n);
  const options = {
    strict: true,
    skipLibCheck: true,
    target: 'es2022',
    lib: ['es2022'],
    module: 'preserve',
    types: [],
  };
  const files = [
    ['tsconfig.json', JSON.stringify({ compilerOptions: options })],
    ['index.ts', features.map((n) => `export * from './f${n}';`).join('\n')],
    [
      'wire.ts',
      `import * as all from './index';\nexport function wire(): void {\n${features.map((n) => `all.wire${n}();`).join('\n')}\n}`,
    ],
    ...features.flatMap((n) => Object.entries(feature(n)).map(([name, text]) => [`f${n}/${name}`, text])),
    ...Array.from({ length: ENTRIES }, (_, entry) => {
      const useCases = features.filter((n) => n % ENTRIES === entry).map((n) => `Reprice${n}`);
      const text = `import { ${useCases} } from '../index';\nimport { wire } from '../wire';\nwire();
        const useCases = [${useCases.map((name) => `new ${name}()`)}];
        export const handler = (id: string) => Promise.all(useCases.map((useCase) => useCase.run(id, 2)));`;
      return [`entries/e${entry}.ts`, text];
    }),
  ];
  for (const [name, text] of files) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(resolve('.'), join(root, 'node_modules/portwire'));
  return root;
}

function timed(cwd, script, args, expected) {
  return () => {
    const since = performance.now();
    const output = execFileSync(process.execPath, [resolve(script), ...args], {
      cwd,
      encoding: 'utf8',
      maxBuffer: 1e8,
    });
    const took = performance.now() - since;
    assert.match(output, expected);
    return took;
  };
}

/** Prints the process's peak memory, in kilobytes. */
const PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/** The `src/` that a package publishes, with a key that has no provider in a file that most others import. */
function library(name, file) {
  const root = mkdtempSync(join(tmpdir(), 'portwire-bench-'));
  cpSync(join('bench/node_modules', name, 'src'), join(root, 'src'), {
    recursive: true,
    filter: (from) => !from.endsWith('.json'),
  });
  symlinkSync(resolve('bench/node_modules'), join(root, 'node_modules'));
  const options = {
    strict: true,
    skipLibCheck: true,
    target: 'es2022',
    module: 'preserve',
    types: [],
    paths: { portwire: [resolve('dist/index.d.ts')] },
  };
  writeFileSync(join(root, 'tsconfig.json'), JSON.stringify({ compilerOptions: options, files: ['src/index.ts'] }));
  appendFileSync(
    join(root, 'src', file),
    `\nimport { createInjectionToken, inject } from 'portwire';\nexport const planted = inject(createInjectionToken('Planted'));`,
  );
  let peak = 0;
  const timeOf = (script, args, expected) => () => {
    const since = performance.now();
    const { stdout, stderr } = spawnSync(process.execPath, ['--import', PEAK, resolve(script), ...args], {
      cwd: root,
      encoding: 'utf8',
      maxBuffer: 1e8,
    });
    const took = performance.now() - since;
    assert.match(stderr, /^\d+\n$/);
    if (expected) assert.match(stdout, expected);
    if (expected) peak = Math.max(peak, Number(stderr) / 1024);
    return took;
  };
  try {
    const [own, tsc] = Object.values(
      inTurns(`portwire check on ${name}`, 'ms', 5, {
        'portwire check': timeOf(
          'dist/cli/main.js',
          ['check', 'src/index.ts'],
          /No provider for Planted[^]*1 error, 0 warnings, 0 notes/,
        ),
        'tsc --noEmit': timeOf('node_modules/typescript/bin/tsc', ['--noEmit']),
      }),
    );
    verdict(`${name} against tsc`, own / tsc, { atMost: 1 });
    verdict(`${name}, peak memory in MB`, peak, { atMost: 1000 });
  } finally {
    rmSync(root, { recursive: true });
  }
}

/** From a save to the end of the answer, or to the fault that it has made, in a watch that has answered before. */
function watched(...args) {
  return () => Number(run('measure-watch.mjs', ...args));
}

export function checker() {
  library('rxjs', 'internal/util/isFunction.ts');
  library('effect', 'Function.ts');
  const [small, large] = [generate(1000), generate(10_000)];
  const check = (cwd, entry, expected) => timed(cwd, 'dist/cli/main.js', ['check', entry], expected);
  const sound = /^No faults found in 50 entries: 0 errors, 0 warnings, 0 notes/;
  try {
    const times = inTurns('portwire check', 'ms', 5, {
      '1 entry, 1,000 files': check(small, 'entries/e0.ts', /No faults found in 1 entry/),
      '50 entries, 1,000 files': check(small, 'entries/*.ts', sound),
      '50 entries, 10,000 files': check(large, 'entries/*.ts', sound),
      'tsc --noEmit, 1,000 files': timed(small, 'node_modules/typescript/bin/tsc', ['--noEmit'], /^$/),
    });
    const saves = inTurns('portwire check --watch, after a save', 'ms', 1, {
      '1 entry, a registration': watched(small, 'entries/e0.ts', 'f0/wiring.ts', 'useClass'),
      '50 entries, a method': watched(small, 'entries/*.ts', 'f9/adapter.ts', 'this.items.get'),
      '50 entries, a registration': watched(small, 'entries/*.ts', 'f0/wiring.ts', 'useClass'),
      // Only the entry that comes last by name needs this key.
      '50 entries, lost register': watched(small, 'entries/*.ts', 'f109/wiring.ts', 'register(Store109,', 'String('),
      '50 entries, lost call': watched(small, 'entries/*.ts', 'wire.ts', 'all.wire109();', ';'),
    });
    for (const [name, took] of Object.entries(saves)) verdict(`${name}, in seconds`, took / 1000, { atMost: 1 });
    const [one, fifty, tenfold, tsc] = Object.values(times);
    verdict('50 entries against 1', fifty / one, { atMost: 10 });
    verdict('50 entries against tsc', fifty / tsc, { atMost: 1 });
    verdict('10,000 files against 1,000', tenfold / fifty, { atMost: 12 });
  } finally {
    for (const root of [small, large]) rmSync(root, { recursive: true });
  }
}
