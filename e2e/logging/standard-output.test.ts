import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { ROOT, script } from '../support';

test('with no set-up it writes to standard output, at the level of LOG__LEVEL', async () => {
  const code = `import { stop } from 'portwire'; import { injectLogger } from 'portwire/logging';
    injectLogger('app').info('hidden'); injectLogger('app').warn('shown'); await stop();`;
  expect(JSON.parse(await script(code, { env: { LOG__LEVEL: 'warn' } }))).toMatchObject({ name: 'app', msg: 'shown' });
});

describe.each([
  ['the default sink', 'undefined'],
  ['process.stdout', '{ out: process.stdout }'],
  ['a buffered destination', '{ out: pino.destination({ sync: false, minLength: 4096 }) }'],
  ['a multistream', '{ out: pino.multistream([pino.destination({ sync: false })]) }'],
  ['a transport', `{ out: pino.transport({ target: 'pino/file' }) }`],
  // If its worker fails while it starts, pino 9 may poll for it for ever, with or without portwire.
  ['a started transport of pino 9', `{ out: await started(require('pino9').transport({ target: 'pino/file' })) }`],
])('when the reader of standard output has gone, %s', (_, sinks) => {
  test.each([
    ['before', 'await new Promise((done) => log.flush(done)); log.info("again");'],
    ['during', ''],
  ])('lets stop succeed if that shows %s its flush', async (_, between) => {
    const code = `const pino = require('pino'), { start, stop } = require('portwire');
      const { injectLogger, loggingModule } = require('portwire/logging');
      const started = (transport) => require('node:events').once(transport, 'ready').then(() => transport);
      process.stdin.resume().on('end', async () => {
        await start({ modules: [loggingModule({ levelFormat: 'name', sinks: ${sinks} })] });
        const log = injectLogger('app');
        log.info('bye');
        ${between}
        await stop();
        console.error('stopped');
      });`;
    const child = spawn(process.execPath, ['-e', code], { cwd: ROOT, timeout: 30_000 });
    let errors = '';
    child.stderr.on('data', (chunk) => (errors += chunk));
    await once(child.stdout.destroy(), 'close');
    child.stdin.end();
    const [exitCode] = await once(child, 'close');
    expect(exitCode).toBe(0);
    expect(errors).toBe('stopped\n');
  });
});
