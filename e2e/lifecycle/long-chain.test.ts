import { register, start, stop } from 'portwire';
import { log, useFakeClock } from '../../__tests__/lifecycle/support';
import { token } from '../support';

useFakeClock();

test('start copes with a chain of 20,000, registered dependents first', async () => {
  const keys = Array.from({ length: 20_000 }, (_, i) => token(`s${i}`));
  keys.forEach((key, i) =>
    register(key, {
      useFactory: () => i,
      deps: keys.slice(i + 1, i + 2),
      onStart: () => log.push(i),
      onStop: () => log.push(i),
    }),
  );
  await start();
  await stop();
  expect(log.length).toBe(40_000);
  const [started, stopped] = [log.slice(0, 20_000), log.slice(20_000)];
  expect(started[0]).toBe(19_999);
  expect(started.at(-1)).toBe(0);
  expect(stopped[0]).toBe(0);
  expect(stopped.at(-1)).toBe(19_999);
});
