// Transports in worker threads of this process. e2e/logging/transports.test.ts also ends the process around them.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import pino from 'pino';
import pino9 from 'pino9';
import { reset, start, stop } from 'portwire';
import { injectLogger, loggingModule } from 'portwire/logging';
import { folder } from '../support';

describe.each([
  ['pino 9', pino9],
  ['pino', pino],
])('a transport of %s', (_, { transport, version }: any) => {
  // e2e/package/versions.test.ts maps 'pino' to older versions.
  const [debug, error] = parseInt(version) < 10 ? [20, 50] : ['debug', 'error'];
  let path, sink;
  beforeEach(() => {
    reset();
    jest.spyOn(console, 'warn').mockImplementation();
    path = folder();
  });
  afterEach(async () => {
    const closed = once(sink, 'close');
    sink.ref();
    sink.end();
    await closed;
  });

  const to = (name, level?) => ({ target: 'pino/file', level, options: { destination: join(path, name) } });
  const levelsIn = (name) =>
    readFileSync(join(path, name), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).level);
  async function logTo(options, levelFormat?) {
    sink = transport(options);
    await start({ modules: [loggingModule({ level: 'debug', sinks: { sink }, levelFormat })] });
    injectLogger('app').debug('a');
    injectLogger('app').error('b');
    await stop();
  }

  test('has written its lines when stop ends, with the names of the levels', async () => {
    await logTo(to('all'));
    expect(levelsIn('all')).toEqual(['debug', 'error']);
  });

  test('gets one warning that names the option, if that is not set', async () => {
    await logTo(to('all'));
    expect(jest.mocked(console.warn).mock.calls).toEqual([[expect.stringMatching(/"sink"[^]*levelFormat/)]]);
  });

  test.each([
    ['name', ['debug', 'error']],
    ['number', [20, 50]],
  ])('gets the %s of the level if that is asked for, with no warning', async (format, levels) => {
    await logTo(to('all'), format);
    expect(levelsIn('all')).toEqual(levels);
    expect(console.warn).not.toHaveBeenCalled();
  });

  test('gives each target the lines of its level', async () => {
    await logTo({ targets: [to('all', 'debug'), to('errors', 'error')] });
    expect(levelsIn('all')).toEqual([debug, error]);
    expect(levelsIn('errors')).toEqual([error]);
  });
});
