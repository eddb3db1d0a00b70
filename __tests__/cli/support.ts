import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { runCommand } from '../../src/cli/command';
import { folder } from '../support';

// In Jest's sandbox, each test file would compile the compiler again, and each read of a global in it would be slow.
// So Node loads it, once for a worker. As in the build, its exports are copied, since each is a getter.
jest.mock('ts-morph', () => {
  const { createRequire } = jest.requireActual('node:vm').runInThisContext(`process.getBuiltinModule('node:module')`);
  return { ts: { ...createRequire(__filename)('ts-morph').ts } };
});

/** Runs the command in this process, with its own working directory, environment and streams. Gives the exit code. */
export async function runIn(cwd, args, env, print: (stream: 'stdout' | 'stderr', text: string) => void) {
  const [stdout, stderr] = (['stdout', 'stderr'] as const).map(
    (name) =>
      new Writable({
        decodeStrings: false,
        write(text, _, done) {
          print(name, text);
          done();
        },
      }),
  );
  const before = { cwd: process.cwd(), exitCode: process.exitCode };
  process.chdir(cwd);
  const replaced = [
    jest.spyOn(process, 'stdout', 'get').mockReturnValue(stdout as any),
    jest.spyOn(process, 'stderr', 'get').mockReturnValue(stderr as any),
  ];
  const properties = [
    jest.replaceProperty(process, 'env', { ...process.env, FORCE_COLOR: undefined, ...env }),
    jest.replaceProperty(globalThis, 'console', new Console(stdout, stderr)),
  ];
  try {
    await runCommand(args);
    return process.exitCode;
  } finally {
    for (const spy of replaced) spy.mockRestore();
    for (const property of properties) property.restore();
    process.chdir(before.cwd);
    process.exitCode = before.exitCode;
  }
}

let lastRun: Promise<unknown> = Promise.resolve();

/** A process has one working directory, so each run waits for the one before it. */
export function portwire(cwd, args, env = {}) {
  const run = lastRun.then(async () => {
    const printed = { stdout: '', stderr: '' };
    const code = await runIn(cwd, args, env, (stream, text) => (printed[stream] += text));
    return { code, ...printed };
  });
  lastRun = run.catch(() => undefined);
  return run;
}

/** Gives a function that has `run` check some entries, and gives the JSON report with the exit code. */
export const checkWith =
  (run) =>
  async (cwd, ...args) => {
    const { code, stdout, stderr } = await run(cwd, ['check', ...args, '--format', 'json']);
    if (code === 2) throw new Error(stderr);
    return { code, ...JSON.parse(stdout) };
  };

export const check = checkWith(portwire);

/** For a folder of many programs. Unless they are listed, the checker searches the whole folder for the siblings of each. */
export const LISTED = { 'package.json': { portwire: { entries: ['*/main.ts'] } } };

export const brief = ({ file, line, severity, code, path }) =>
  `${file}:${line} ${severity} ${code} ${path.join(' > ')}`.trim();

/** The findings that the files announce, each on its own line, as `//! error MISSING_PROVIDER A > B`. */
export function announced(files) {
  return Object.entries<any>(files)
    .filter(([, text]) => typeof text === 'string')
    .flatMap(([file, text]) =>
      text.split('\n').flatMap((line, index) =>
        line
          .split('//!')
          .slice(1)
          .map((finding) => `${file}:${index + 1} ${finding.trim()}`),
      ),
    )
    .sort();
}

/** Names that Mermaid, HTML, a terminal or a CI runner might take for something else. */
export const HOSTILE_NAMES = [
  'a "quoted" [name] {x} (y)',
  '</script><img src=x onerror="window.hacked=1"><!--',
  '`**bold**` #quot; &amp; %%{init: {}}%% end',
  'two\n::error::lines \u001b[31m 100% ##[error]',
];

export function hostileProject() {
  const tokens = HOSTILE_NAMES.map((name, i) => `const k${i} = createInjectionToken(${JSON.stringify(name)});`);
  return folder({
    'main.ts': `import { createInjectionToken, inject, register, start } from 'portwire';
      ${tokens.join('\n')}
      await start({ modules: [{ name: ${JSON.stringify(HOSTILE_NAMES[1])}, register() {
        register(k0, { useFactory: () => inject(k1) });
        register(k1, { useFactory: () => inject(k2) });
        register(k2, { useFactory: () => inject(k3) });
      } }] });
      inject(k0);`,
  });
}
