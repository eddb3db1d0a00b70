// What onStop is told of how the work ended.
import { createScope, inject, injectAsync, registerInScope, reset, runInScope, start, stop } from 'portwire';
import { isolate } from 'portwire/testing';
import { fail, gate, rejection, service, sleep, token, until } from '../support';

const SUCCEEDED = { failed: false, error: undefined };
const boom = new Error('boom');
let outcomes, Tx;
const noting = (name, provider = {}) =>
  service(name, { useFactory: () => ({}), onStop: (_, outcome) => (outcomes[name] = outcome), ...provider });

beforeEach(() => {
  reset();
  outcomes = {};
  Tx = noting('Tx', { lifetime: 'scoped' });
});

test.each([
  ['returns', () => 1, SUCCEEDED],
  ['resolves', () => sleep(), SUCCEEDED],
  ['throws', fail(boom), { failed: true, error: boom }],
  ['rejects', () => sleep().then(fail(boom)), { failed: true, error: boom }],
  ['throws undefined', fail(undefined), { failed: true, error: undefined }],
  ['returns something that says it failed', () => ({ failed: true }), SUCCEEDED],
])('a scope whose function %s', async (_, work, expected) => {
  await runInScope(() => (inject(Tx), work())).catch(() => undefined);
  expect(outcomes.Tx).toEqual(expected);
});

test('an inner scope that failed does not fail the one that handled that', async () => {
  const Outer = noting('Outer', { scope: 'outer' });
  await runInScope(() => runInScope(() => (inject(Outer), inject(Tx), fail(boom)())).catch(() => undefined), {
    name: 'outer',
  });
  expect(outcomes).toEqual({ Tx: { failed: true, error: boom }, Outer: SUCCEEDED });
});

test.each([
  ['throws', fail(boom)],
  ['rejects', () => sleep().then(fail(boom))],
])("it has failed if a dependent's stop hook %s", async (_, onStop) => {
  const Unit = service('Unit', { useFactory: () => [inject(Tx)], lifetime: 'scoped', onStop });
  const Later = noting('Later', { useFactory: () => [inject(Unit)], lifetime: 'scoped' });
  expect(await rejection(runInScope(() => inject(Later)))).toMatchObject({ code: 'STOP_FAILED', errors: [boom] });
  expect(outcomes).toEqual({ Later: SUCCEEDED, Tx: { failed: true, error: boom } });
});

test("the work's own error comes before that of a hook", async () => {
  const Unit = service('Unit', { useFactory: () => [inject(Tx)], lifetime: 'scoped', onStop: fail('flush') });
  await rejection(runInScope(() => (inject(Unit), fail(boom)())));
  expect(outcomes.Tx.error).toBe(boom);
});

test('a commit that is refused reaches the caller in place of the result', async () => {
  const Refusing = service('Refusing', {
    useFactory: () => ({}),
    lifetime: 'scoped',
    onStop: async () => fail(boom)(),
  });
  expect(await rejection(runInScope(() => inject(Refusing)))).toMatchObject({ code: 'STOP_FAILED', cause: boom });
});

test.each([
  [undefined, SUCCEEDED],
  [null, SUCCEEDED],
  ['what a promise passes to its callback', SUCCEEDED],
  [{ failed: false, error: boom }, SUCCEEDED],
  [{ failed: true }, { failed: true, error: undefined }],
  [
    { failed: true, error: boom },
    { failed: true, error: boom },
  ],
])('close(%p) resolves, and the first call decides', async (given: any, expected) => {
  const scope = createScope();
  const Slow = service('Slow', { useFactory: () => [inject(Tx)], lifetime: 'scoped', onStop: () => sleep() });
  scope.run(() => inject(Slow));
  await Promise.all([scope.close(given), scope.close({ failed: !expected.failed })]);
  expect(outcomes.Tx).toEqual(expected);
});

test('a supplied value is told too, injected or not, and no hook can change what the next is told', async () => {
  const Supplied = token('Supplied', { fromScope: true });
  const tamper = (_, outcome) => Reflect.set(outcome, 'failed', !outcome.failed);
  const Tamperer = service('Tamperer', { useFactory: () => ({}), lifetime: 'scoped', onStop: tamper });
  for (const work of [() => undefined, fail(boom)]) {
    await runInScope(() => {
      registerInScope(Supplied, { useValue: 1, onStop: (_, { failed }) => (outcomes[failed ? 'bad' : 'good'] = 1) });
      inject(Tamperer);
      work();
    }).catch(() => undefined);
  }
  expect(outcomes).toEqual({ good: 1, bad: 1 });
});

test('a disposer is given no argument', async () => {
  const dispose = jest.fn();
  const Disposable = service('Disposable', { useFactory: () => ({ [Symbol.dispose]: dispose }), lifetime: 'scoped' });
  await runInScope(() => inject(Disposable));
  expect(dispose.mock.calls).toEqual([[]]);
});

test('stop() fails the work of a scope that is still open, and not that of a singleton', async () => {
  const Pool = noting('Pool');
  const Connection = noting('Connection', { useFactory: () => [inject(Pool)], lifetime: 'scoped' });
  await runInScope(() => (inject(Connection), stop()));
  expect(outcomes).toMatchObject({ Connection: { failed: true, error: { code: 'STOPPED' } }, Pool: SUCCEEDED });
});

test('a start that is rolled back has failed, with its cause', async () => {
  const Pool = noting('Pool');
  service('Server', { useFactory: () => [inject(Pool)], onStart: fail(boom) });
  await rejection(start());
  expect(outcomes.Pool).toEqual({ failed: true, error: boom });
});

test('a service that arrives after it was given up on has failed', async () => {
  const arrival = gate();
  const Late = noting('Late', { useFactory: undefined, useAsyncFactory: () => arrival });
  const asked = rejection(injectAsync(Late));
  await sleep();
  await rejection(stop({ timeout: 5 }));
  arrival.open({});
  await asked;
  await until(() => outcomes.Late);
  expect(outcomes.Late).toMatchObject({ failed: true, error: { code: 'STOPPED' } });
});

test("an isolate's singletons stop as at any stop()", async () => {
  await isolate(() => inject(noting('Pool')));
  expect(outcomes.Pool).toEqual(SUCCEEDED);
});
