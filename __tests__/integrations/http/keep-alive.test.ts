// What a stop does to connections. e2e/integrations/http-shutdown.test.ts stops real processes, also under load.
import { once } from 'node:events';
import http from 'node:http';
import { connect } from 'node:net';
import { start, stop, stopSignal } from 'portwire';
import { gate, until } from '../../support';
import { frameworks } from './frameworks';
import { get, useRequests } from './support';

const { isOpen, ended, listen } = useRequests();
const keptAlive = () => ({ agent: new http.Agent({ keepAlive: true }) });

describe.each(Object.keys(frameworks))('during a stop, under %s', (name) => {
  const serve = async (handler) => listen(await frameworks[name].create(handler));
  const socketTo = (url) => connect(Number(new URL(url).port), '127.0.0.1');
  const REQUEST = 'GET / HTTP/1.1\r\nhost: localhost\r\n\r\n';

  test('a request under way finishes and a late one gets 503, and both are told that the connection closes', async () => {
    const [running, released] = [gate(), gate()];
    const url = await serve(async () => (running.open(), await released, String(isOpen())));
    const slow = get(url, keptAlive());
    await running;
    const stopping = stop();
    const late = await get(url, keptAlive());
    released.open();
    expect(late).toMatchObject({ status: 503, headers: { connection: 'close' } });
    expect(JSON.parse(late.body).code).toBe('STOPPED');
    expect(await slow).toMatchObject({ status: 200, body: 'true', headers: { connection: 'close' } });
    await stopping;
    expect(await ended()).toEqual(['ok']);
  });

  test('pipelined requests are all answered, and the last closes the connection', async () => {
    const released = gate();
    let began = 0;
    const socket = socketTo(
      await serve((_body, _respond, _reply, id = ++began) => released.then(() => `answer ${id}`)),
    );
    socket.write(REQUEST + REQUEST);
    await until(() => began === 2);
    const stopping = stop();
    released.open();
    expect((await socket.toArray()).join('')).toMatch(/200 OK[^]*answer 1[^]*200 OK[^]*connection: close[^]*answer 2$/);
    await stopping;
  });

  test('a connection that came before any request, and has sent nothing, does not hold it up', async () => {
    const server = await frameworks[name].create(String);
    await start({ modules: [{ name: 'http', shutdown: () => new Promise((done) => server.close(done)) }] });
    socketTo(await listen(server)).resume();
    await once(server, 'connection');
    await expect(stop({ timeout: 3000 })).resolves.toBeUndefined();
  });

  test('a server with no requestScope() keeps its connections alive', async () => {
    await serve(String);
    const url = await listen(http.createServer((_request, response) => response.end()));
    await stop();
    expect((await get(url, keptAlive())).headers.connection).toBe('keep-alive');
  });

  test('a stream that hears of the stop ends whole', async () => {
    async function* events() {
      const stopped = once(stopSignal(), 'abort');
      yield 'hello ';
      await stopped;
      yield 'bye';
    }
    const [response] = await once(http.get(await serve(events), keptAlive()), 'response');
    const stopping = stop();
    expect((await response.toArray()).join('')).toBe('hello bye');
    await stopping;
  });
});
