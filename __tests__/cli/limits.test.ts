// Programs that are built to make an interpreter hang. Those that press on the stack or the memory are in e2e/cli.
import { folder } from '../support';
import { HEAD, times } from './large-programs';
import { check } from './support';

const codesOf = (findings, severity) => [
  ...new Set(findings.filter((one) => one.severity === severity).map(({ code }) => code)),
];

test.each([
  ['a queue that grows', `const queue = [input]; for (const node of queue) { queue.push(node.next, node); }`],
  [
    'a list that is copied',
    `let all = []; const add = (x) => { if (input[x]) all = [...all, x]; }; ${times(300, (i) => `add('${i}');`)}`,
  ],
  ['a list that doubles', `let all = [1]; ${times(80, () => 'all = [...all, ...all];')} all.forEach(String);`],
  ['a text that doubles', `let text = 'x'; ${times(80, () => 'text += text;')}`],
  [
    'a table of 20,000 plain rows',
    `const rows = [${times(20_000, (i) => `{ id: ${i} }`, ',')}]; for (const a of rows) for (const b of rows) console.log(a.id + b.id);`,
  ],
  ['loops that are nested 30 deep', `${times(30, (i) => `for (let i${i} = 0; i${i} < 9; i${i}++)`)} console.log(A);`],
  [
    'calls that fan out with a key',
    `${times(60, (i) => `function f${i}(key) { f${i + 1}(key); f${i + 1}(key); }`)} function f60(key) { inject(key); } register(B, { useValue: 1 }); f0(B);`,
  ],
  ['closures that make closures', `const again = (n) => () => [again(n + 1), again({ n }), A]; input(again(0));`],
  [
    '200 flags',
    times(
      200,
      (i) =>
        `const K${i} = createInjectionToken('K${i}'); if (process.env.F${i}) register(K${i}, { useValue: 1 }); if (process.env.F${i}) inject(K${i});`,
    ),
  ],
])('beside %s, the fault is found and nothing is in doubt', async (_, code) => {
  const { findings } = await check(folder({ 'main.ts': `${HEAD}${code}\ninject(A);` }), 'main.ts');
  expect(findings.map(({ severity, path }) => [severity, path])).toEqual([['error', ['A']]]);
});

test.each([
  [
    'calls',
    `${times(60, (i) => `function f${i}() { f${i + 1}(); f${i + 1}(); }`)} function f60() { inject(createInjectionToken('K', { useValue: 1 })); } f0();`,
  ],
  ['turns', `for (let i = 0; i < 1e9; i++) register(createInjectionToken('K'), { useValue: i });`],
])('wiring with more %s than can be followed is a note, and no ground for an error', async (_, code) => {
  const { findings } = await check(folder({ 'main.ts': `${HEAD}${code}\ninject(A);` }), 'main.ts');
  expect(codesOf(findings, 'error')).toEqual([]);
  expect(codesOf(findings, 'note')).toEqual(expect.arrayContaining(['LIMIT_REACHED', 'MISSING_PROVIDER']));
});
