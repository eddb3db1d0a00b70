// Generated programs that are built to keep an interpreter busy for ever.
import fc from 'fast-check';
import { HEAD } from '../../__tests__/cli/large-programs';
import { folder } from '../support';
import { check } from './support';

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
