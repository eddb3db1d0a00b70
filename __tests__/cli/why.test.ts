import { GIVES_A, project } from './project';
import { portwire } from './support';

test('why says that nothing serves the key behind an alias', async () => {
  const cwd = project({ 'main.ts': 'register(A, { useExisting: B }); inject(A);' });
  expect((await portwire(cwd, ['why', 'A', 'main.ts'])).stdout).toContain('    No provider serves B.');
});

test('why takes no supplied value for a need, and says what only a start needs', async () => {
  const cwd = project({
    'main.ts': `import { registerInScope, start } from 'portwire'; const C = createInjectionToken('C', { fromScope: true });
      ${GIVES_A} register(B, { useFactory: (a) => a, deps: [A] });
      await start(); await runInScope(() => registerInScope(C, { useValue: 1 }));`,
  });
  expect((await portwire(cwd, ['why', 'C', 'main.ts'])).stdout).toContain('Nothing injects C.');
  expect((await portwire(cwd, ['why', 'A', 'main.ts'])).stdout).toContain(
    'start() needs B even if nothing injects it.',
  );
});

test('why shows the way from each entry, and the provider', async () => {
  const cwd = project({
    'package.json': { portwire: { entries: ['a.ts', 'b.ts'] } },
    'a.ts': `class Smtp {}\nclass SignUp { mail = inject(B); }\nregister(B, { useClass: Smtp });\nnew SignUp();`,
    'b.ts': `${GIVES_A} inject(A);`,
  });
  expect((await portwire(cwd, ['why', 'B'])).stdout).toBe(
    'a.ts\n  SignUp  a.ts:4\n    -> B  a.ts:2\n  Served by Smtp, at a.ts:3\n\nNot needed by b.ts\n',
  );
  expect(JSON.parse((await portwire(cwd, ['why', 'A', 'b.ts', '--format', 'json'])).stdout).needs).toMatchObject([
    { entry: 'b.ts', ways: [[{ name: 'A', file: 'b.ts', line: 1 }]], providers: [{ provider: 'useValue', line: 1 }] },
  ]);
  expect(await portwire(cwd, ['why', 'b'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean B?'),
  });
});

test('why names the setting that chooses each provider, and follows an alias', async () => {
  const cwd = project({
    'main.ts': `class Smtp {} class Ses {} if (!process.env.URL) throw new Error('No URL');
      if (process.env.MAIL) register(A, { useClass: Smtp });
      else register(A, { useClass: Ses });
      register(B, { useExisting: A }); inject(B);`,
    'default.ts': `const C = createInjectionToken('C', { useValue: 0 }); if (!process.env.URL) throw new Error('No URL');
      if (process.env.MAIL) register(C, { useValue: 1 }); inject(C);`,
    'circle.ts': `register(A, { useExisting: B }); register(B, { useExisting: A }); inject(B);`,
  });
  expect((await portwire(cwd, ['why', 'B', 'main.ts'])).stdout.split('\n').slice(2, -1)).toEqual([
    '  Served by an alias of A, at main.ts:4',
    '    Served by Smtp, at main.ts:2, when process.env.MAIL is set',
    '    Served by Ses, at main.ts:3, when process.env.MAIL is not set',
  ]);
  expect(JSON.parse((await portwire(cwd, ['why', 'C', 'default.ts', '--format', 'json'])).stdout).needs).toMatchObject([
    { providers: [{ when: 'process.env.MAIL is set' }, { when: 'process.env.MAIL is not set', isDefault: true }] },
  ]);
  expect(JSON.parse((await portwire(cwd, ['why', 'B', 'circle.ts', '--format', 'json'])).stdout).needs).toMatchObject([
    { providers: [{ aliasOf: { key: 'A', providers: [{ aliasOf: { key: 'B', providers: [] } }] } }] },
  ]);
});
