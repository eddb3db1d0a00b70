// Programs that are built to make an interpreter hang, run out of memory or overflow its stack.
import fc from 'fast-check';
import { folder } from '../support';
import { check, portwire } from './support';

const HEAD = `import { createInjectionToken, defineModule, inject, register, start } from 'portwire';
  const [A, B] = ['A', 'B'].map((name) => createInjectionToken(name)); declare const input: any;\n`;
const times = (count, text, separator = '\n') => Array.from({ length: count }, (_, i) => text(i)).join(separator);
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
  ['a sum of 3,000 terms', `console.log(${times(3000, (i) => `input.a${i}`, ' + ')});`],
  [
    '500 alternatives, where tsc itself fails at 1,000',
    `if (${times(500, (i) => `input.x === ${i}`, ' || ')}) console.log(1);`,
  ],
  ['500 times else if', times(500, (i) => `if (input.x === ${i}) console.log(${i});`, ' else ')],
  ['a switch of 3,000 cases', `switch (input.x) { ${times(3000, (i) => `case ${i}: console.log(${i}); break;`)} }`],
  ['a chain of 500 calls', `const it = { next() { return it; } }; it${times(500, () => '.next()')};`],
  [
    'a table of 20,000 plain rows',
    `const rows = [${times(20_000, (i) => `{ id: ${i} }`, ',')}]; for (const a of rows) for (const b of rows) console.log(a.id + b.id);`,
  ],
  [
    'a table of 20,000 keys',
    `const rows = [${times(20_000, (i) => `[createInjectionToken('K${i}'), ${i}]`, ',')}]; for (const [key, useValue] of new Map(rows)) register(key, { useValue }); rows.map(([key]) => inject(key));`,
  ],
  ['loops that are nested 30 deep', `${times(30, (i) => `for (let i${i} = 0; i${i} < 9; i${i}++)`)} console.log(A);`],
  [
    'calls that fan out with a key',
    `${times(60, (i) => `function f${i}(key) { f${i + 1}(key); f${i + 1}(key); }`)} function f60(key) { inject(key); } register(B, { useValue: 1 }); f0(B);`,
  ],
  [
    'instances that fan out',
    `${times(40, (i) => `class C${i} { a = new C${i + 1}(); b = new C${i + 1}(); run() { return new C0(); } }`)} class C40 { get b() { return inject(B); } } register(B, { useValue: 1 }); new C0();`,
  ],
  ['closures that make closures', `const again = (n) => () => [again(n + 1), again({ n }), A]; input(again(0));`],
  [
    'a chain of 2,000 services',
    `register(B, { useValue: { run() {} } }); const K0 = B; ${times(2000, (i) => `const K${i + 1} = createInjectionToken('K${i}', { useFactory: () => inject(K${i}).run });`)} inject(K2000).run;`,
  ],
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

test('source that is too deep for the compiler itself gets a message, and no stack trace', async () => {
  const cwd = folder({ 'main.ts': `${HEAD}inject(${'['.repeat(20_000)}${']'.repeat(20_000)});` });
  expect(await portwire(cwd, ['check', 'main.ts'])).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/^portwire: .*main\.ts.* too deeply.*\n$/),
  });
});

const variable = fc.constantFrom('a', 'b', 'c', 'x');
const statementsOf = (depth) =>
  fc.letrec<any>((tie) => {
    const [e, s] = [tie('expression'), tie('statements')];
    const of = (...parts) =>
      fc
        .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
        .map((texts) => texts.join(''));
    const fn = fc.constantFrom('f', 'g', 'h', 'new C', 'new C(a).m', 'a', 'x');
    return {
      expression: fc.oneof(
        { maxDepth: depth + 1, depthIdentifier: 'e' },
        fc.oneof(
          variable,
          fc.constantFrom(
            'A',
            'B',
            'C',
            'f',
            '0',
            "'t'",
            'input',
            'process.env.X',
            '[]',
            'this',
            'new Map()',
            'inject',
          ),
        ),
        of('[...', e, ', ', e, ']'),
        of('({ ...', e, ', [', e, ']: ', e, ', get k() { return ', e, '; } })'),
        of(fn, '(', e, ')'),
        of('(', e, fc.constantFrom(' + ', ' && ', ' ?? ', ' === ', ' < ', ' in '), e, ')'),
        of('(', e, ' ? ', e, ' : ', e, ')'),
        of('((x) => ', e, ')'),
        of(
          '(',
          e,
          ')',
          fc.constantFrom(
            '.map',
            '.push',
            '.concat',
            '.reduce',
            '.set',
            '.flatMap',
            '.then',
            '.bind',
            '.apply',
            '.k',
            '.split',
          ),
          '(',
          e,
          ', ',
          e,
          ')',
        ),
        of('(', e, ')[', e, ']'),
        of(
          fc.constantFrom(
            'inject',
            'Object.entries',
            'new Set',
            'defineModule',
            'Object.create',
            'Promise.all',
            'input',
          ),
          '(',
          e,
          ')',
        ),
        of('(class extends (', e, ') { k = ', e, '; })'),
      ),
      statement: fc.oneof(
        { maxDepth: depth, depthIdentifier: 's' },
        of(variable, fc.constantFrom(' = ', ' = ', ' += ', ' ??= ', '.k = ', '[x] = '), e, ';'),
        of(
          'register(',
          e,
          ', { ',
          fc.constantFrom('useValue', 'useFactory', 'useClass', 'useExisting'),
          ': ',
          e,
          ' });',
        ),
        of('start({ modules: [', e, ', { name: "m", imports: [', e, '], register() {', s, '} }] });'),
        of('for (const x of ', e, ') {', s, '}'),
        of('while (', e, ') {', s, '}'),
        of('for (let i = 0; i < 1000; i++) {', s, '}'),
        of('if (', e, ') {', s, '} else {', s, '}'),
        of('try {', s, '} catch {', s, '}'),
      ),
      statements: fc.array(tie('statement'), { minLength: 1, maxLength: 3 }).map((all) => all.join('\n')),
    };
  }).statements;

// Nearly all of the deepest run out of steps.
test.each([
  [0, 150],
  [1, 25],
  [3, 5],
])(
  'on generated programs of depth %i with loops, recursion and growing collections it always ends, with a verdict',
  async (depth, numRuns) => {
    const options = { seed: Number(process.env.SEED ?? 1), numRuns };
    const programs = fc.sample(fc.array(statementsOf(depth), { minLength: 6, maxLength: 6 }), options).map(
      ([f, g, h, made, m, top]) => `${HEAD} let a: any = [A], b: any = {}, c: any = [1, 2], x;
      function f(x) { ${f} return a; } const g = (x) => { ${g} return [x, b]; }; export async function h(x) { ${h} return () => x; }
      class C { constructor(public x) { ${made} } m(x) { ${m} return new C([this.x, x]); } }
      ${top} f(a); inject(createInjectionToken('Planted'));`,
    );
    const cwd = folder(Object.fromEntries(programs.map((text, i) => [`${i}/main.ts`, text])));
    const { checked, findings } = await check(cwd, '*/main.ts');
    const found = new Set(
      findings
        .filter(({ path, code }) => path.at(-1) === 'Planted' || code === 'LIMIT_REACHED')
        .map(({ file }) => file),
    );
    expect(checked).toHaveLength(programs.length);
    expect(found.size).toBe(programs.length);
  },
  600_000,
);
