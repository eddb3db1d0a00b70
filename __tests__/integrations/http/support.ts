import { once } from 'node:events';
import http from 'node:http';
import { inject, reset, stop } from 'portwire';
import { service, until } from '../../support';

/** For each test: a scoped `Tx` whose ends are noted, servers on loopback, and a stop that fails over an open scope. */
export function useRequests() {
  const servers = [];
  const state = {
    Tx: undefined,
    outcomes: [],
    /** Whether the request's `Tx` can be had, and is still open. */
    isOpen() {
      try {
        return inject<any>(state.Tx).isOpen;
      } catch (error) {
        return error.code;
      }
    },
    async ended(count = 1) {
      await until(() => state.outcomes.length >= count);
      // Hono 5 puts what is no Error into the cause of one.
      return state.outcomes.map(({ failed, error }) => (failed ? error.message || error.cause.message : 'ok'));
    },
    async listen(server) {
      servers.push(server);
      await once(server.listen(0, '127.0.0.1'), 'listening');
      return `http://127.0.0.1:${server.address().port}`;
    },
  };
  beforeEach(() => {
    reset();
    const outcomes = (state.outcomes = []);
    state.Tx = service('Tx', {
      useFactory: () => ({ isOpen: true }),
      scope: 'request',
      onStop: (tx, outcome) => ((tx.isOpen = false), outcomes.push(outcome)),
    });
  });
  afterEach(async () => {
    for (const server of servers.splice(0)) {
      server.close();
      server.closeAllConnections?.();
    }
    await stop({ timeout: 3000 });
  });
  return state;
}

export const CLIENT_LEFT = 'The client left before the response was complete.';

export async function get(url, options = {}) {
  const [response] = await once(http.get(url, { agent: false, ...options }), 'response');
  const { statusCode: status, headers } = response;
  return { status, headers, body: Buffer.concat(await response.toArray()).toString() };
}

/** Sends a request, and leaves once `running` resolves. */
export async function leave(url, running) {
  const request = http.get(url, { agent: false }).on('error', () => undefined);
  await running;
  request.destroy();
}
