// Signals are emitted, and exit is a mock. e2e/integrations/node.test.ts sends real ones.
import { reset, start, stop } from 'portwire';
import { stopOnSignals } from 'portwire/node';
import { hooked, log, pass, useFakeClock } from '../../lifecycle/support';
import { never, sleep } from '../../support';

useFakeClock();
beforeEach(() => void jest.spyOn(process, 'exit').mockImplementation((code): any => log.push(`exit ${code}`)));
afterEach(reset);

async function running(onStop) {
  hooked('App', [hooked('Db')], { onStop });
  stopOnSignals({ timeout: 2000 });
  await start();
  log.length = 0;
}

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('it stops on %s, and then exits with %i', async (signal: any, code) => {
  await running(() => sleep(100));
  process.emit(signal);
  await pass(100);
  expect(log).toEqual(['stop Db', `exit ${code}`]);
});

test('it prints why a stop failed, and exits with 1', async () => {
  const printed = jest.spyOn(console, 'error').mockImplementation();
  await running(never);
  process.emit('SIGTERM');
  await pass(2000);
  expect(log).toEqual(['stop Db', 'exit 1']);
  expect(printed.mock.calls[0][0].message).toContain('App: Still not finished after 2000 ms');
});

test('another signal exits at once', async () => {
  await running(never);
  process.emit('SIGTERM');
  process.emit('SIGINT');
  expect(log).toEqual(['exit 130']);
});

test('the same signal is an echo at first, and exits at once later', async () => {
  await running(never);
  process.emit('SIGINT');
  await pass(200);
  process.emit('SIGINT');
  expect(log).toEqual([]);
  await pass(100);
  process.emit('SIGINT');
  expect(log).toEqual(['exit 130']);
});

test('it leaves no listener behind', async () => {
  const count = () => process.listenerCount('SIGTERM') + process.listenerCount('SIGINT');
  const before = count();
  for (const end of [stop, reset, (remove) => remove()]) {
    stopOnSignals();
    const remove = stopOnSignals();
    await start();
    expect(count()).toBe(before + 2);
    await (end === stop ? stop() : end(remove));
    expect(count()).toBe(before);
  }
});
