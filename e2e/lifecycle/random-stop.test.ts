// Random applications whose hooks, observers and listeners log, publish, build more and hang, with requests still open.
import fc from 'fast-check';
import { createScope, inject, observe, reset, runInScope, start, stop } from 'portwire';
import { defineEvent, EventBus, listen } from 'portwire/events';
import { injectLogger, loggingModule } from 'portwire/logging';
import { finish, pass } from '../../__tests__/lifecycle/support';
import { never, service, sleep, token } from '../support';

const TIMEOUT = 1000;
/** A loop of microtasks would keep the test from ever ending, so this many actions count as one. */
const ENDLESS = 200_000;

const BUILDS = { actions: ['build'], end: 'returns' };
const behaviour = fc.record({
  actions: fc.subarray(['log', 'publish', 'publishDebounced', 'build', 'openScope', 'stop']),
  end: fc.constantFrom('returns', 'returns', 'sleeps', 'throws', 'hangs'),
});
const program = fc.record({
  services: fc.array(fc.record({ isScoped: fc.boolean(), dependency: fc.nat(9), onStop: behaviour }), { maxLength: 6 }),
  requests: fc.array(fc.record({ index: fc.nat(9), how: fc.constantFrom('closes', 'staysOpen', 'nested') }), {
    maxLength: 25,
    size: 'max',
  }),
  shutdown: behaviour,
  observer: fc.subarray(['log', 'publish', 'publishDebounced', 'build']),
  listener: fc.record({
    actions: fc.subarray(['log', 'publishDebounced']),
    end: fc.constantFrom('returns', 'sleeps', 'hangs'),
  }),
  debounced: behaviour,
  // A program that makes new keys for ever takes long to reach the limits, so few do.
  lateKeys: fc.nat(19).map((n) => (n === 19 ? Infinity : n + 1)),
});

async function run({ services, requests, shutdown, observer, listener, debounced, lateKeys }) {
  reset();
  const [Now, Later] = [defineEvent('Now'), defineEvent('Later')];
  const objects = [];
  const lines = { written: 0, flushed: 0 };
  let [steps, builds, logger, bus] = [0, 0, undefined, undefined];
  const made = () => objects[objects.push({ stops: 0 }) - 1];

  const late = [];
  const lateProvider = { useFactory: made, onStop: (object) => (object.stops++, act(BUILDS)) };
  const ACTIONS = {
    log: () => logger.info('line'),
    publish: () => bus.publish(Now),
    publishDebounced: () => bus.publish(Later),
    build: () => inject((late[builds++ % lateKeys] ??= token('Late', lateProvider))),
    openScope: () => runInScope(() => logger.info('in a scope')),
    stop: () => stop({ timeout: TIMEOUT }),
  };
  function act({ actions, end }) {
    if (++steps > ENDLESS) return undefined;
    // An action may be refused, as the stop goes on.
    for (const name of actions) (async () => ACTIONS[name]())().catch(String);
    if (end === 'throws') throw new Error('Planned');
    return end === 'hangs' ? never() : end === 'sleeps' ? sleep(5) : undefined;
  }

  const keys = [service('Pool', { useFactory: () => ({}) })];
  const singletons = [...keys];
  for (const { isScoped, dependency, onStop } of services) {
    const from = isScoped ? keys : singletons;
    const needed = from[dependency % from.length];
    const key = service(`s${keys.length}`, {
      useFactory: () => (inject(needed), made()),
      lifetime: isScoped ? 'scoped' : 'singleton',
      onStop: (object) => (object.stops++, act(onStop)),
    });
    keys.push(key);
    if (!isScoped) singletons.push(key);
  }
  listen(Now, () => act(listener));
  listen(Later, () => act(debounced), { debounce: 60_000 });
  const sink = { write: () => lines.written++, flush: async () => void (lines.flushed = lines.written) };
  await start({ modules: [loggingModule({ sinks: { sink } }), { name: 'm', shutdown: () => act(shutdown) }] });
  [logger, bus] = [injectLogger('app'), inject(EventBus)];

  let last = createScope();
  for (const { index, how } of requests) {
    const work = () => void inject(keys[index % keys.length]);
    if (how === 'closes') runInScope(work).catch(String);
    else (last = how === 'nested' ? last.run(() => createScope()) : createScope()).run(work);
  }
  await pass();
  let flushedAtEnd;
  observe(() => act({ actions: observer, end: 'returns' }));
  observe(() => (flushedAtEnd = lines.written), ['app:stopped']);

  // It throws if the stop never ends.
  const { took, error } = await finish(stop({ timeout: TIMEOUT }));
  expect(steps).toBeLessThan(ENDLESS);
  // The module, the wait for scopes, the event bus, and each key. A hook whose time is up still takes a turn.
  expect(took).toBeLessThanOrEqual((3 + services.length) * TIMEOUT + objects.length);
  expect(String(error)).not.toContain('portwire bug');
  expect(lines.flushed).toBeGreaterThanOrEqual(flushedAtEnd);
  expect(objects.filter(({ stops }) => stops !== 1)).toEqual([]);
  jest.clearAllTimers();
}

test('every stop ends within its bound, stops each object once, and flushes the logs', async () => {
  jest.useFakeTimers();
  jest.replaceProperty(globalThis, 'console', { ...console, error() {} });
  const property = fc.asyncProperty(program, run);
  await fc.assert(property, { seed: Number(process.env.SEED ?? 20261225), numRuns: Number(process.env.RUNS ?? 300) });
}, 3_600_000);
