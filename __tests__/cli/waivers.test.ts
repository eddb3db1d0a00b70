import { GIVES_A, project } from './project';
import { announced, brief, check, portwire } from './support';

test.each<any>([
  [
    'a waiver waives one finding, and one that waives nothing is a warning',
    {
      'main.ts': `
        // portwire-ignore MISSING_PROVIDER: the host registers it
        // Another comment may stand between.
        inject(A);
        inject(B); //! error MISSING_PROVIDER B
        /* portwire-ignore CIRCULAR_DEPENDENCY: another code */ //! warning UNUSED_WAIVER
        inject(A); //! error MISSING_PROVIDER A
        /* portwire-ignore MISSING_PROVIDER */ //! warning UNUSED_WAIVER
        inject(A); //! error MISSING_PROVIDER A
        // portwire-ignore MISSING_PROVIDER: over two lines
        const long =
          inject(A);
        console.log('// portwire-ignore MISSING_PROVIDER: in a string');
        inject(A); //! error MISSING_PROVIDER A`,
    },
  ],
  [
    'a waiver counts before a statement with an object, and before a comment of several lines',
    {
      'main.ts': `// portwire-ignore MISSING_PROVIDER: a layer has it
        const services = {
          a: inject(A),
        };
        class User {
          // portwire-ignore MISSING_PROVIDER: a layer has it
          /**
           * The tracer.
           */
          b = inject(B);
          /* another */ a = inject(A); //! error MISSING_PROVIDER A
        }
        new User();
        /* portwire-ignore MISSING_PROVIDER: a layer
           has it */
        inject(A);
        /**
         * portwire-ignore MISSING_PROVIDER: a layer has it
         */
        inject(B);`,
    },
  ],
])('%s', async (_, files) => {
  expect((await check(project(files), 'main.ts')).findings.map(brief).sort()).toEqual(announced(files));
});

test('a waived finding passes --strict, and is counted', async () => {
  const cwd = project({ 'main.ts': `\n// portwire-ignore MISSING_PROVIDER: the host has it\ninject(A);` });
  expect(await check(cwd, 'main.ts', '--strict')).toMatchObject({
    code: 0,
    findings: [],
    waived: [{ line: 3, reason: 'the host has it' }],
  });
  expect((await portwire(cwd, ['check', 'main.ts'])).stdout).toContain('0 notes, 1 waived.');
});

test('a waiver of an unused registration is a warning once some entry uses the key', async () => {
  const cwd = project({
    'wire.ts': `\n// portwire-ignore UNUSED_REGISTRATION: for later\n${GIVES_A}`,
    'a.ts': `import './wire';`,
    'b.ts': `import './wire'; inject(A);`,
  });
  expect((await check(cwd, 'a.ts', 'b.ts')).findings.map(brief)).toEqual(['wire.ts:2 warning UNUSED_WAIVER']);
});
