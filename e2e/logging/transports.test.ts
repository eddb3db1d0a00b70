import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, folder, ROOT, script } from '../support';

const build = `require(${JSON.stringify(join(ROOT, 'node_modules/pino-abstract-transport'))})`;
const targets = {
  'pass.cjs': `module.exports = () => new (require('node:stream').PassThrough)();`,
  'dies.cjs': `module.exports = () => new (require('node:stream').Writable)({ write: (_, __, done) => done(new Error('Offline')) });`,
  'late.cjs': `module.exports = async ({ destination }) => {
    await new Promise((resolve) => setTimeout(resolve, 300));
    return require('node:fs').createWriteStream(destination);
  };`,
  'configured.cjs': `module.exports = ({ destination }) => ${build}(async (source) => {
    for await (const line of source)
      require('node:fs').appendFileSync(destination, JSON.stringify({ level: line.level, msg: line[source.messageKey] }) + '\\n');
  }, { expectPinoConfig: true });`,
};

describe.each([
  ['pino9', [20, 50]],
  ['pino', ['debug', 'error']],
])('a transport of %s', (pino, [debug, error]) => {
  /** Ends with SIGKILL unless told otherwise, so that pino's exit hook cannot make up for what stop() left. */
  async function run(sink, body = `log.debug('a'); log.error('b'); await stop();`, files = {}, format?) {
    const dir = folder({
      ...targets,
      ...files,
      'main.cjs': `const load = require('node:module').createRequire(${JSON.stringify(join(ROOT, 'package.json'))});
        const pino = load('${pino}'), { start, stop } = load('portwire');
        const { injectLogger, loggingModule } = load('portwire/logging');
        const to = (name, level, target = 'pino/file') => ({ target, level, options: { destination: __dirname + '/' + name } });
        const sink = ${sink};
        start({ modules: [loggingModule({ level: 'debug', sinks: { sink }, levelFormat: ${JSON.stringify(format)} })] }).then(async () => {
          const log = injectLogger('app');
          ${body}
          process.kill(process.pid, 'SIGKILL');
        });`,
    });
    const outcome = await exec(process.execPath, [join(dir, 'main.cjs')], { timeout: 40_000 });
    // __tests__/logging/transports.test.ts tests that warning.
    outcome.stderr = outcome.stderr.replace(/^portwire: .* has a transport.*\n.*levelFormat.*\n/, '');
    const read = (name) =>
      readFileSync(join(dir, name), 'utf8')
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line))
        .map(({ level, msg }) => [level, msg]);
    return { outcome, read };
  }
  const CLEAN = { code: 'SIGKILL', stdout: '', stderr: '' };
  const SINGLE = `pino.transport(to('all'))`;
  const ROUTED = `pino.transport({ targets: [to('all', 'debug'), to('errors', 'error')] })`;

  test.each([
    ['one target', SINGLE],
    ['a list of one target', `pino.transport({ targets: [to('all')] })`],
    ['a pipeline', `pino.transport({ pipeline: [{ target: './pass.cjs' }, to('all')] })`],
    ['a target that is slow to start', `pino.transport(to('all', undefined, './late.cjs'))`],
    ["a target that waits for pino's config", `pino.transport(to('all', undefined, './configured.cjs'))`],
  ])('with %s has written its lines when stop ends, with the names of the levels', async (_, sink) => {
    const { outcome, read } = await run(sink);
    expect(outcome).toEqual(CLEAN);
    expect(read('all')).toEqual([
      ['debug', 'a'],
      ['error', 'b'],
    ]);
  });

  test.each([
    ['with targets', ROUTED],
    ['in a multistream', `pino.multistream([{ level: 'debug', stream: ${ROUTED} }])`],
    [
      'with a pipeline among its targets',
      `pino.transport({ targets: [to('all', 'debug'), { level: 'error', pipeline: [{ target: './pass.cjs' }, to('errors')] }] })`,
    ],
  ])('%s gives each target the lines of its level', async (_, sink) => {
    const { outcome, read } = await run(sink);
    expect(outcome).toEqual(CLEAN);
    expect(read('all')).toEqual([
      [debug, 'a'],
      [error, 'b'],
    ]);
    expect(read('errors')).toEqual([[error, 'b']]);
  });

  test('with dedupe gives a line to one target', async () => {
    const { read } = await run(
      `pino.transport({ dedupe: true, targets: [to('all', 'debug'), to('errors', 'error')] })`,
    );
    expect(read('all')).toEqual([[debug, 'a']]);
    expect(read('errors')).toEqual([[error, 'b']]);
  });

  test('with targets routes a custom level', async () => {
    const { read } = await run(ROUTED, `log.child({}, { customLevels: { audit: 55 } }).audit('a'); await stop();`);
    expect(read('errors')).toEqual([[55, 'a']]);
  });

  test.each([
    ['one target', SINGLE],
    ['targets', ROUTED],
  ])('with %s has written more than its buffer holds when stop ends', async (_, sink) => {
    const body = `log.info('first'); await new Promise((done) => log.flush(done));
      for (let i = 0; i < 5000; i++) log.info('é'.repeat(500));
      await stop();`;
    const { outcome, read } = await run(sink, body);
    expect(outcome).toEqual(CLEAN);
    expect(read('all')).toHaveLength(5001);
  });

  test('keeps a line, and its form, when the process exits right after it', async () => {
    const { outcome, read } = await run(SINGLE, `log.fatal('a'); process.exit(3);`);
    expect(outcome).toEqual({ code: 3, stdout: '', stderr: '' });
    expect(read('all')).toEqual([['fatal', 'a']]);
  });

  test('stays open after stop, and lets the process end', async () => {
    const { outcome, read } = await run(SINGLE, `await stop(); log.info('a'); return;`);
    expect(outcome).toEqual({ code: 0, stdout: '', stderr: '' });
    expect(read('all')).toEqual([['info', 'a']]);
  });

  test('that the application has ended does not fail the stop', async () => {
    const { outcome, read } = await run(SINGLE, `log.info('a'); sink.end(); await stop();`);
    expect(outcome).toEqual(CLEAN);
    expect(read('all')).toEqual([['info', 'a']]);
  });

  test.each([
    ['before', `await new Promise((resolve) => sink.on('error', resolve).on('ready', () => sink.ref()));`],
    ['during', ''],
  ])('whose worker dies %s the flush fails the stop with its error', async (_, between) => {
    const body = `sink.on('error', () => {}); log.info('a'); ${between}
      await stop().catch(({ message }) => require('node:fs').writeSync(1, message));`;
    const { outcome } = await run(`pino.transport({ target: './dies.cjs' })`, body);
    expect(outcome).toEqual({ code: 'SIGKILL', stdout: expect.stringContaining('Offline'), stderr: '' });
  });

  test.each([
    ['number', ROUTED, 50],
    ['name', SINGLE, 'error'],
    ...(pino === 'pino' ? [[undefined, SINGLE, 'error']] : []),
  ])('with the format %s never opens the inspector', async (format, sink, level) => {
    const body = `require('node:inspector').Session = function () { process.exit(9); }; log.error('a'); await stop();`;
    const { outcome, read } = await run(sink, body, {}, format);
    expect(outcome).toEqual(CLEAN);
    expect(read('all')).toEqual([[level, 'a']]);
  });

  test("gets what its application's pino takes where there is no inspector", async () => {
    const body = `require('node:inspector').Session = undefined; log.error('a'); await stop();`;
    const own = {
      'node_modules/pino/index.js': `module.exports = require(${JSON.stringify(join(ROOT, 'node_modules', pino))});`,
    };
    expect((await run(SINGLE, body, own)).read('all')).toEqual([[error, 'a']]);
  });
});

test("in a worker thread, a transport of today's pino gets the names of the levels", async () => {
  const program = `const { start, stop } = require('portwire'), { injectLogger, loggingModule } = require('portwire/logging');
    const sink = require('pino').transport({ target: 'pino/file' });
    start({ modules: [loggingModule({ sinks: { sink } })] }).then(() => injectLogger('app').info('a')).then(() => stop());`;
  const code = `new (require('node:worker_threads').Worker)(${JSON.stringify(program)}, { eval: true, execArgv: [] })`;
  const { stdout } = await exec(process.execPath, ['-e', code], { cwd: ROOT });
  expect(JSON.parse(stdout)).toMatchObject({ level: 'info', msg: 'a' });
});

test('a stock transport reads the level', async () => {
  const printed = await script(`
    import pino from 'pino';
    import { start, stop } from 'portwire';
    import { injectLogger, loggingModule } from 'portwire/logging';
    const syslog = pino.transport({ target: 'pino-syslog', options: { enablePipelining: false, destination: 1, newline: true } });
    await start({ modules: [loggingModule({ sinks: { syslog }, levelFormat: 'number' })] });
    injectLogger('app').error('disk full');
    await stop();`);
  expect(printed).toMatch(/^<131>.*disk full/);
});
