import { once } from 'node:events';
import { openSync, readFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import pino from 'pino';
import { pinoHttp } from 'pino-http';
import { inject, registerInScope, reset, runInScope, start } from 'portwire';
import { injectLogger, loggingModule, memorySink } from 'portwire/logging';
import { get } from '../integrations/http/support';
import { fail, folder, service, sleep, thrown, token, until } from '../support';

let memory;
const begin = (options = {}) => start({ modules: [loggingModule({ sinks: { memory }, ...options })] });
beforeEach(() => {
  reset();
  memory = memorySink();
});

test('a fatal line is in each file when fatal() returns, though another sink cannot flush', async () => {
  const paths = ['direct', 'inner'].map((name) => join(folder(), name));
  const [direct, inner] = paths.map((path) =>
    pino.destination({ fd: openSync(path, 'w'), sync: false, minLength: 4096 }),
  );
  const broken = { write: String, flushSync: fail(new Error('Not ready')) };
  await begin({ sinks: { broken, direct, several: pino.multistream([{ stream: inner }]) } });
  injectLogger('main').fatal('last words');
  for (const path of paths) expect(readFileSync(path, 'utf8')).toContain('last words');
});

test('pino-http takes a logger, with its options', async () => {
  await begin();
  const logRequest = pinoHttp({ logger: injectLogger('http') as any, customProps: () => ({ shop: 'bakery' }) });
  const server = http.createServer((request, response) => (logRequest(request, response), response.end()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await get(`http://127.0.0.1:${(server.address() as any).port}/bread`);
  server.close();
  await until(() => memory.entries.length);
  expect(memory.entries).toMatchObject([
    { name: 'http', shop: 'bakery', req: { url: '/bread' }, res: { statusCode: 200 } },
  ]);
});

describe('a line from work that outlives its scope', () => {
  const Id = token('Id', { fromScope: true });
  const logLater = (text) => void sleep(20).then(() => injectLogger('app').error(text));

  test("has that scope's fields, also if the scope itself logged nothing", async () => {
    await begin({ fields: () => ({ id: inject(Id) }) });
    for (const id of ['a', 'b']) await runInScope(() => (registerInScope(Id, { useValue: id }), logLater(id)));
    await runInScope(() => logLater('job'));
    await until(() => memory.entries.length === 3);
    expect(memory.entries.map(({ msg, id }) => `${msg} ${id}`)).toEqual(['a a', 'b b', 'job undefined']);
  });

  test('builds no service for its fields', async () => {
    const useFactory = jest.fn(() => ({ id: 1 }));
    const Session = service('Session', { useFactory, lifetime: 'scoped' });
    await begin({ fields: () => inject(Session) });
    await runInScope(() => logLater('late'));
    await until(() => memory.entries.length);
    expect(useFactory).not.toHaveBeenCalled();
  });

  test('does not fail the scope if the fields throw', async () => {
    await begin({ fields: fail(new Error('No user')) });
    expect(await runInScope(() => 'done')).toBe('done');
  });
});

test('a logger with no name is refused at once', () => {
  expect(thrown(() => (injectLogger as any)())).toMatchObject({
    code: 'INVALID_KEY',
    message: expect.stringContaining("injectLogger('orders')"),
  });
});

test('a level format that does not exist is refused', () => {
  expect(thrown(() => loggingModule({ levelFormat: 'label' as any })).code).toBe('INVALID_CONFIG');
});
