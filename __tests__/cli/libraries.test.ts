// An installed library of ports and modules.
import { folder } from '../support';
import { brief, check } from './support';

const PORTS = `import { createInjectionToken } from 'portwire';
  export const Mailer = createInjectionToken('Mailer'), Sms = createInjectionToken('Sms'), Secrets = createInjectionToken('Secrets');`;
const INDEX = `import { defineModule, inject, register } from 'portwire'; import { Mailer, Secrets, Sms } from './ports.js';
  export * from './ports.js';
  class Smtp { secrets = inject(Secrets); }
  export const mail = defineModule({ name: 'mail', register() { register(Mailer, { useClass: Smtp }); register(Sms, { useValue: 1 }); } });`;
const COMMON_JS = `exports.Mailer = require('portwire').createInjectionToken('Mailer');`;

const app = (manifest, files, wiring) =>
  folder({
    'node_modules/lib/package.json': { name: 'lib', peerDependencies: { portwire: '1' }, ...manifest },
    'node_modules/lib/tsconfig.json': { extends: '../../not-published.json' },
    'node_modules/lib/cjs/index.js': COMMON_JS,
    ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`node_modules/lib/${name}`, text])),
    'main.ts': `import { mail, Mailer, Secrets } from 'lib'; import { inject, register, start } from 'portwire';
      ${wiring} await start({ modules: [mail] }); inject(Mailer);`,
  });
const BUILT = { 'esm/index.js': INDEX, 'esm/ports.js': PORTS, 'esm/index.d.ts': 'export declare const mail: any;' };

describe.each([
  [
    'an import condition',
    { exports: { types: './esm/index.d.ts', require: './cjs/index.js', import: './esm/index.js' } },
    BUILT,
  ],
  ['a module field', { main: 'cjs/index.js', module: 'esm/index.js' }, BUILT],
  ['its source', { main: 'cjs/index.js', source: 'src/index.ts' }, { 'src/index.ts': INDEX, 'src/ports.ts': PORTS }],
])('a library with %s', (_, manifest, files) => {
  test('lets a correct application pass, though that leaves one of its ports unused', async () => {
    expect((await check(app(manifest, files, 'register(Secrets, { useValue: 1 });'), 'main.ts')).findings).toEqual([]);
  });

  test('gives an error if the application lacks what it injects', async () => {
    expect((await check(app(manifest, files, ''), 'main.ts')).findings.map(brief)).toEqual([
      expect.stringMatching(/^node_modules\/lib\/.*:3 error MISSING_PROVIDER Mailer > Secrets$/),
    ]);
  });
});

test('a library that has only CommonJS gets a note that says what its author can do', async () => {
  const { code, findings } = await check(app({ main: 'cjs/index.js' }, {}, ''), 'main.ts');
  expect(code).toBe(0);
  expect(findings).toContainEqual(
    expect.objectContaining({ code: 'UNKNOWN_MODULE', message: expect.stringContaining('Its author can publish') }),
  );
});
