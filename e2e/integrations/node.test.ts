import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { exec, folder, output, ROOT, until } from '../support';

describe('stopOnSignals', () => {
  const program = (provider, afterStart = '') =>
    exec(process.execPath, [
      '--input-type=module',
      '-e',
      `
      import { createInjectionToken, inject, register, start } from 'portwire';
      import { stopOnSignals } from 'portwire/node';
      const signal = (name) => process.kill(process.pid, name);
      const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
      const Db = createInjectionToken('Db', { useValue: 1, onStop: () => console.log('closed') });
      register(createInjectionToken('App'), { useFactory: () => inject(Db), eager: true, ${provider} });
      setInterval(() => {}, 1000);
      stopOnSignals({ timeout: 2000 });
      await start();
      ${afterStart}`,
    ]);

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('stops on %s, and exits with %i', async (name, code) => {
    expect(await program('', `signal('${name}')`)).toEqual({ code, stdout: 'closed\n', stderr: '' });
  });

  test('during start lets the hook finish before it closes what that needs', async () => {
    const outcome = await program(
      `onStart: async () => { signal('SIGTERM'); await sleep(100); console.log('migrated'); }`,
    );
    expect(outcome).toEqual({
      code: 143,
      stdout: 'migrated\nclosed\n',
      stderr: expect.stringMatching(/^SIGTERM came while .*: App \(onStart, \d+ ms\)\.\n$/),
    });
  });

  test('names the hook of a start that hangs', async () => {
    const { stderr } = await program(`onStart: () => (signal('SIGTERM'), new Promise(() => {}))`);
    expect(stderr).toMatch(/still running: App \(onStart, \d+ ms\)/);
  });

  test.each([
    ['{ signals: ["SIGUSR2"] }', 'SIGUSR2', 140],
    ['{ exitCode: 0 }', 'SIGTERM', 0],
  ])('with %s stops on %s, and exits with %i', async (options, name, code) => {
    expect(await program('', `stopOnSignals(${options}); signal('${name}')`)).toEqual({
      code,
      stdout: 'closed\n',
      stderr: '',
    });
  });

  test('exits with 1 after a stop that failed, whatever its exitCode', async () => {
    const outcome = await program(
      'onStop() { throw new Error(); }',
      `stopOnSignals({ exitCode: 0 }); signal('SIGTERM')`,
    );
    expect(outcome.code).toBe(1);
  });

  test.each(['{ signals: ["TERM"] }', '{ signals: ["SIGKILL"] }', '{ exitCode: 256 }'])(
    'refuses %s',
    async (options) => {
      expect((await program('', `stopOnSignals(${options})`)).stderr).toContain('INVALID_COMPOSITION');
    },
  );

  test('exits at once on a second signal, and with 1 after a stop that failed', async () => {
    expect(await program(`onStop: () => (signal('SIGINT'), sleep(9000))`, `signal('SIGTERM')`)).toEqual({
      code: 130,
      stdout: '',
      stderr: '',
    });
    expect(await program(`onStop: () => sleep(9000)`, `signal('SIGTERM')`)).toEqual({
      code: 1,
      stdout: 'closed\n',
      stderr: expect.stringContaining('App: Still not finished after 2000 ms'),
    });
  });

  test.each([
    ['at once', ''],
    ['while a hook blocks', 'for (const end = Date.now() + 400; Date.now() < end; );'],
  ])('takes the same signal for an echo if it comes again %s', async (_, block) => {
    const outcome = await program(`onStop() { signal('SIGINT'); ${block} return sleep(50); }`, `signal('SIGINT')`);
    expect(outcome).toEqual({ code: 130, stdout: 'closed\n', stderr: '' });
  });

  test('exits at once if the same signal comes again later', async () => {
    const hook = `async onStop() { await sleep(600); signal('SIGINT'); await sleep(9000); }`;
    expect(await program(hook, `signal('SIGINT')`)).toEqual({ code: 130, stdout: '', stderr: '' });
  });

  test('one Ctrl+C under npm start, which passes the signal on, runs every hook to its end', async () => {
    const cwd = folder({
      'package.json': { scripts: { start: 'node app.cjs' } },
      'app.cjs': `
        const load = require('node:module').createRequire(${JSON.stringify(join(ROOT, 'package.json'))});
        const { createInjectionToken, register, start } = load('portwire');
        const onStop = () => new Promise((resolve) => setTimeout(resolve, 400)).then(() => console.log('drained'));
        register(createInjectionToken('Db'), { useValue: setTimeout(() => {}, 20_000), onStop });
        load('portwire/node').stopOnSignals();
        start().then(() => console.log('ready'));`,
    });
    // Two signals that arrive together count as one anyway, hence several tries.
    for (let i = 0; i < 4; i++) {
      const child = spawn('npm', ['start', '--script-shell=/bin/bash'], { cwd, detached: true });
      let printed = '';
      child.stdout.on('data', (chunk) => (printed += chunk));
      await until(() => printed.includes('ready'));
      process.kill(-child.pid, 'SIGINT');
      await once(child, 'close');
      expect(printed).toContain('drained');
    }
  });
});

describe('discoverModules', () => {
  const esm = (name) => `export default { name: '${name}' };`;
  const discover = (argument, flags = []) =>
    output(process.execPath, [
      ...flags,
      '--input-type=module',
      '-e',
      `
      import { discoverModules } from 'portwire/node';
      console.log(await discoverModules(${argument}).then((all) => all.map(({ name }) => name).join(), (error) => error.code + ' ' + error.message));`,
    ]);

  test('loads ES modules and CommonJS in a stable order, skips all else, and copes with spaces and #', async () => {
    const skipped = [
      'a.test.js',
      'a.spec.mjs',
      'a.d.ts',
      'a.d.mts',
      'a.js.map',
      'README.md',
      '.hidden.js',
      '__tests__/index.js',
      'node_modules/index.js',
      'c/other.js',
      'empty/helper.js',
      'a.ts',
    ];
    const files = {
      'z #1 100%.mjs': esm('z'),
      'a.js': `module.exports = { name: 'a' };`,
      'B.cjs': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = { name: 'B' };`,
      'c/index.mjs': esm('c'),
      ...Object.fromEntries(skipped.map((name) => [name, 'throw new Error("Loaded");'])),
    };
    const path = join(
      folder(Object.fromEntries(Object.entries(files).map(([name, text]) => [`my #app/${name}`, text]))),
      'my #app',
    );
    expect(await discover(JSON.stringify(path))).toBe('B,a,c,z');
    expect(await discover(`new URL('${pathToFileURL(path)}')`)).toBe('B,a,c,z');
  });

  const NESTED = {
    'billing/invoices.mjs': 'export default { register() {} };',
    'billing/tax/index.mjs': 'export default { ready() {} };',
    'billing/tax/rates.mjs': 'throw 1;',
    'mail.mjs': esm('mail'),
  };

  test('goes into nested folders if it is asked to, and names a module after its file', async () => {
    expect(await discover(`${JSON.stringify(folder(NESTED))}, { recursive: true }`)).toBe(
      'billing/invoices,billing/tax,mail',
    );
  });

  test.each([
    ['undefined', expect.stringContaining('billing, which has no index file')],
    ['{ recursive: false }', ''],
  ])('with the options %s skips such a folder', async (options, stderr) => {
    const code = `import { discoverModules } from 'portwire/node'; console.log((await discoverModules(${JSON.stringify(folder(NESTED))}, ${options})).length);`;
    expect(await exec(process.execPath, ['--input-type=module', '-e', code])).toEqual({
      code: 0,
      stdout: '1\n',
      stderr,
    });
  });

  test('a module that is named after its file starts once, however often it is found', async () => {
    const path = JSON.stringify(folder({ 'mail.mjs': `export default { ready() { console.log(this.name); } };` }));
    const code = `import { start } from 'portwire'; import { discoverModules } from 'portwire/node';
      for (const _ of [1, 2]) await start({ modules: await discoverModules(${path}) });`;
    expect(await output(process.execPath, ['--input-type=module', '-e', code])).toBe('mail');
  });

  test('loads TypeScript where the runtime does', async () => {
    const path = folder({ 'a.ts': `const name: string = 'a'; export default { name };`, 'b/index.mts': esm('b') });
    expect(await discover(JSON.stringify(path), ['--import', 'tsx'])).toBe('a,b');
  });

  test.each([
    ['helper.mjs', 'export const helper = 1;', 'has no module as its default export'],
    ['users.mjs', 'export function register() {}', 'has no module as its default export'],
    ['users.cjs', 'exports.__esModule = true; exports.register = () => {};', 'has no module as its default export'],
    ['broken.mjs', 'export default {', 'Cannot import'],
  ])('names %s when it is not a module', async (name, text, problem) => {
    const path = folder({ [name]: text });
    const message = await discover(JSON.stringify(path));
    for (const part of ['INVALID_COMPOSITION', join(path, name), problem]) expect(message).toContain(part);
  });

  test('names a folder that is not there', async () => {
    expect(await discover(`'no-such-folder'`)).toMatch(/^INVALID_COMPOSITION Cannot read the folder .*no-such-folder/);
  });
});
