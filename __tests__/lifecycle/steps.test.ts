// The steps of a start and a stop: their events, and what is said of those that are pending.
import { describeContainer, injectAsync, observe, reset, runInScope, start, stop } from 'portwire';
import { fail, gate, never, rejection, service, until } from '../support';

beforeEach(reset);

function steps() {
  const events = [];
  observe((event) => events.push(event), ['step:began', 'step:ended', 'step:failed', 'app:failed']);
  return events;
}
const briefly = (events, wanted) =>
  events.filter(({ type }) => type === wanted).map(({ step, name }) => `${step} ${name}`);
const nothing = () => undefined;

test('each step of a start and a stop begins and ends', async () => {
  const events = steps();
  const register = () => {
    service('Db', { useAsyncFactory: async () => 1, onStop: nothing });
    service('Server', { useFactory: () => 1, onStart: nothing });
  };
  await start({
    modules: [async () => ({ name: 'app', register, configure: nothing, ready: nothing, shutdown: nothing })],
  });
  await stop();
  const all = [
    'import a lazy module',
    'register app',
    'build Db',
    'build Server',
    'configure app',
    'onStart Server',
    'ready app',
    'shutdown app',
    'drain open scopes',
    'onStop Db',
  ];
  expect(briefly(events, 'step:began')).toEqual(all);
  expect(briefly(events, 'step:ended')).toEqual(all);
  expect(events[1]).toMatchObject({ id: events[0].id, duration: expect.any(Number) });
  expect(new Set(events.map(({ id }) => id)).size).toBe(all.length);
});

test('a step that fails has its error, and so has the start', async () => {
  const [events, error] = [steps(), new Error('Refused.')];
  service('Db', { useAsyncFactory: fail(error) });
  const { message } = await rejection(start());
  expect(events.find(({ type }) => type === 'step:failed')).toMatchObject({ step: 'build', name: 'Db', error });
  expect(events.at(-1)).toMatchObject({ type: 'app:failed', error: { code: 'START_FAILED', message } });
});

test('a hook that is given up on fails, in a start and in a stop', async () => {
  const events = steps();
  await rejection(start({ timeout: 5, modules: [{ name: 'slow', ready: never }] }));
  service('Db', { useValue: 1, onStop: never });
  await rejection(stop({ timeout: 5 }));
  expect(briefly(events, 'step:failed')).toEqual(['ready slow', 'onStop Db']);
  expect(describeContainer().pending).toEqual([]);
});

test("a request's services are no steps", async () => {
  const events = steps();
  const key = service('Transaction', { useAsyncFactory: async () => 1, lifetime: 'scoped', onStop: nothing });
  await runInScope(() => injectAsync(key));
  expect(events).toEqual([]);
});

test('a listener with no list hears no step, and no error', async () => {
  const events = [];
  observe((event) => events.push(event));
  await rejection(start({ modules: [{ name: 'app', ready: fail(new Error()) }] }));
  expect(events).toStrictEqual([{ type: 'app:starting' }, { type: 'app:failed', duration: expect.any(Number) }]);
});

test.each<[string, (controller: AbortController) => unknown]>([
  ['its signal', (controller) => controller.abort()],
  ['stop()', () => void stop()],
  ['reset()', () => reset()],
])('a start that %s ends says what was running, and for how long', async (_, end) => {
  const [controller, migrated] = [new AbortController(), gate()];
  service('Kafka', { useValue: 1, onStart: () => migrated });
  const failing = rejection(start({ signal: controller.signal }));
  await until(() => describeContainer().pending.length);
  expect(describeContainer().pending).toEqual([{ step: 'onStart', name: 'Kafka', duration: expect.any(Number) }]);
  end(controller);
  migrated.open();
  expect((await failing).message).toMatch(/Still pending: Kafka\. It had run for \d+ ms\./);
});
