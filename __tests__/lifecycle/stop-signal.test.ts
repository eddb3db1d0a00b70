import { once } from 'node:events';
import http from 'node:http';
import { hasScope, inject, reset, runInScope, start, stop, stopSignal } from 'portwire';
import { isolate } from 'portwire/testing';
import { gate, rejection, service, sleep } from '../support';

beforeEach(reset);

describe('stopSignal', () => {
  test('aborts when stop() is called, before any hook, and so lets endless work end', async () => {
    const signal = stopSignal();
    const seen = [];
    await start({
      modules: [
        { name: 'http', shutdown: () => seen.push({ earlier: signal.aborted, current: stopSignal().aborted }) },
      ],
    });
    const endless = runInScope(() => once(stopSignal(), 'abort'));
    expect(stopSignal()).toBe(signal);
    expect(signal.aborted).toBe(false);
    await Promise.all([stop({ timeout: 500 }), endless]);
    expect(seen).toEqual([{ earlier: true, current: true }]);
    for (const { reason } of [signal, stopSignal()])
      expect(reason).toMatchObject({ code: 'STOPPED', message: 'It was interrupted by stop().' });
  });

  test.each([
    ['start', start],
    ['reset', reset],
  ])('is a new one after %s', async (_, begin) => {
    stopSignal();
    await stop();
    await begin();
    const signal = stopSignal();
    expect(signal.aborted).toBe(false);
    await stop();
    expect(signal.aborted).toBe(true);
  });

  test('belongs to one container', async () => {
    const outer = stopSignal();
    expect((await isolate(stopSignal)).aborted).toBe(true);
    expect(outer.aborted).toBe(false);
  });

  test("its listeners may inject and call stop(), and are not in the caller's scope", async () => {
    const stopped = jest.fn();
    const Db = service('Db', { useValue: 'db', onStop: stopped });
    const seen = gate();
    stopSignal().addEventListener('abort', () =>
      seen.open({ isInScope: hasScope(), db: inject(Db), stopping: stop() }),
    );
    await runInScope(() => stop());
    const { isInScope, db, stopping } = await seen;
    expect(isInScope).toBe(false);
    expect(db).toBe('db');
    await expect(stopping).resolves.toBeUndefined();
    expect(stopped).toHaveBeenCalledTimes(1);
  });

  test('takes any number of listeners without a warning', () => {
    expect(process.getBuiltinModule('node:events').getMaxListeners(stopSignal())).toBe(Infinity);
  });
});

describe('a server that a factory made', () => {
  const Server = () => service('Server', { useFactory: () => http.createServer() });

  test('is no failure of stop() if a shutdown hook has closed it, or if it never listened', async () => {
    const [used, unused] = [inject(Server()), inject(Server())];
    await once(used.listen(0, '127.0.0.1'), 'listening');
    await start({ modules: [{ name: 'http', shutdown: () => once(used.close(), 'close') }] });
    await expect(stop()).resolves.toBeUndefined();
    expect(used.listening).toBe(false);
    expect(unused.listening).toBe(false);
  });

  test('is closed by stop() otherwise', async () => {
    const server = inject(Server());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    await stop();
    expect(server.listening).toBe(false);
  });

  test.each([
    [{ listening: false }, { code: 'EIO' }],
    [{ listening: false }, undefined],
    [{}, { code: 'ERR_SERVER_NOT_RUNNING' }],
  ])('the disposer of %p that fails with %p is still reported', async (fields, error) => {
    const dispose = () => sleep().then(() => Promise.reject(error));
    inject(service('Other', { useFactory: () => ({ ...fields, [Symbol.asyncDispose]: dispose }) }));
    expect((await rejection(stop())).errors).toEqual([error]);
  });
});
