import { createScope, inject, injectAsync, registerInScope, runInScope } from 'portwire';
import { finish, useFakeClock } from '../lifecycle/support';
import { gate, service, sleep, thrown, token } from '../support';

useFakeClock();
const User = token('User', { fromScope: true });

test("work that outlives inner scopes is told so, and is not given an outer scope's value or named service", async () => {
  const [Tenant, Tx] = [token('Tenant', { fromScope: true }), token('Tx', { useClass: Map, scope: 'tx' })];
  const ask = () => ({
    tenant: inject(Tenant),
    user: thrown(() => inject(User)).code,
    tx: thrown(() => inject(Tx)).code,
  });
  const closed = gate();
  let jobs;
  await runInScope(
    async () => {
      for (const key of [User, Tenant]) registerInScope(key, { useValue: 'outer' });
      await runInScope(
        () => {
          registerInScope(User, { useValue: 'inner' });
          const again = (left) =>
            runInScope(() => (left ? [sleep(1).then(() => again(left - 1))] : [ask()])).then(([next]) => next);
          jobs = Promise.all([closed.then(() => runInScope(ask)), again(3)]);
        },
        { name: 'tx' },
      );
      closed.open();
      const [inNewScope, inChainOfScopes] = (await finish(jobs)).value;
      expect(inNewScope).toEqual({ tenant: 'outer', user: 'SCOPE_CLOSED', tx: 'SCOPE_CLOSED' });
      expect(inChainOfScopes).toEqual({ tenant: 'outer', user: 'SCOPE_CLOSED', tx: 'SCOPE_CLOSED' });
    },
    { name: 'tx' },
  );
});

test('work that outlives its scope gets nothing of an outer scope that is still open', async () => {
  const Session = service('Session', { useFactory: () => ({}), scope: 'request' });
  const inner = createScope({ name: 'request' }).run(() => createScope());
  const late = inner.run(() => sleep(10).then(() => inject(Session)));
  await inner.close();
  expect((await finish(late)).error.code).toBe('SCOPE_CLOSED');
});

test('an inner scope that closes leaves alone what it has asked the outer one to build', async () => {
  const Slow = service('Slow', { useAsyncFactory: () => sleep(5000).then(() => 'built'), scope: 'outer' });
  const work = async () => (await runInScope(() => [injectAsync(Slow)]))[0];
  expect(await finish(runInScope(work, { name: 'outer' }))).toEqual({ value: 'built', took: 5000 });
});
