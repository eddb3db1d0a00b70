// Programs that are built to make an interpreter overflow its stack or run out of memory.
import { HEAD, times } from '../../__tests__/cli/large-programs';
import { folder } from '../support';
import { check, portwire } from './support';

test.each([
  ['a sum of 3,000 terms', `console.log(${times(3000, (i) => `input.a${i}`, ' + ')});`],
  [
    '500 alternatives, where tsc itself fails at 1,000',
    `if (${times(500, (i) => `input.x === ${i}`, ' || ')}) console.log(1);`,
  ],
  ['500 times else if', times(500, (i) => `if (input.x === ${i}) console.log(${i});`, ' else ')],
  ['a switch of 3,000 cases', `switch (input.x) { ${times(3000, (i) => `case ${i}: console.log(${i}); break;`)} }`],
  ['a chain of 500 calls', `const it = { next() { return it; } }; it${times(500, () => '.next()')};`],
  [
    'a table of 20,000 keys',
    `const rows = [${times(20_000, (i) => `[createInjectionToken('K${i}'), ${i}]`, ',')}]; for (const [key, useValue] of new Map(rows)) register(key, { useValue }); rows.map(([key]) => inject(key));`,
  ],
  [
    'instances that fan out',
    `${times(40, (i) => `class C${i} { a = new C${i + 1}(); b = new C${i + 1}(); run() { return new C0(); } }`)} class C40 { get b() { return inject(B); } } register(B, { useValue: 1 }); new C0();`,
  ],
  [
    'a chain of 2,000 services',
    `register(B, { useValue: { run() {} } }); const K0 = B; ${times(2000, (i) => `const K${i + 1} = createInjectionToken('K${i}', { useFactory: () => inject(K${i}).run });`)} inject(K2000).run;`,
  ],
])('beside %s, the fault is found and nothing is in doubt', async (_, code) => {
  const { findings } = await check(folder({ 'main.ts': `${HEAD}${code}\ninject(A);` }), 'main.ts');
  expect(findings.map(({ severity, path }) => [severity, path])).toEqual([['error', ['A']]]);
});

test('source that is too deep for the compiler itself gets a message, and no stack trace', async () => {
  const cwd = folder({ 'main.ts': `${HEAD}inject(${'['.repeat(20_000)}${']'.repeat(20_000)});` });
  expect(await portwire(cwd, ['check', 'main.ts'])).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/^portwire: .*main\.ts.* too deeply.*\n$/),
  });
});
