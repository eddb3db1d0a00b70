import { isRegistered, register, reset } from 'portwire';
import { portContract } from 'portwire/testing';
import { sleep, token } from '../support';

beforeEach(reset);

describe('portContract', () => {
  test('runs each case isolated, started and stopped', async () => {
    const log = [];
    const Port = token('Port');
    const provider = {
      useAsyncFactory: () => sleep().then(() => []),
      onStart: (list) => list.push('started'),
      onStop: (list) => log.push(list),
    };
    const contract = portContract(Port, { one: (list) => list.push(1), two: (list) => list.push(2) });
    for (const { run } of contract.cases({ provider, module: { name: 'm', register: () => register(Port, provider) } }))
      await run();
    expect(log).toEqual([1, 2, 1, 2].map((n) => ['started', n]));
    expect(isRegistered(Port)).toBe(false);
  });
});
