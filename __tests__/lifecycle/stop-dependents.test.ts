import {
  contribute,
  createMultiToken,
  createScope,
  decorate,
  describeContainer,
  inject,
  injectAsync,
  register,
  runInScope,
  start,
  stop,
} from 'portwire';
import { fail, rejection, service, sleep, token } from '../support';
import { finish, hooked, log, pass, useFakeClock } from './support';

useFakeClock();

const plain = (name, needs = [], options = {}) => hooked(name, needs, { onStart: undefined, ...options });
const failingLater = (register?, delay = 10) => ({ name: 'm', register, ready: () => sleep(delay).then(fail('No')) });

describe('what depends on a stopped service goes with it', () => {
  test("in the scope of stop()'s caller, where the rest stays until the scope closes", async () => {
    const Db = plain('Db');
    const Between = service('Between', { useExisting: Db });
    const [Tx, Note] = [plain('Tx', [Between], { lifetime: 'scoped' }), plain('Note', [], { lifetime: 'scoped' })];
    await runInScope(() => inject(Tx));
    log.length = 0;
    await runInScope(async () => {
      [Tx, Note].forEach(inject);
      await stop();
      log.push('stopped');
    });
    expect(log).toEqual(['stop Tx', 'stop Db', 'stopped', 'stop Note']);
  });

  test("in a scope that outlasts the drain, where each scope's hook runs on a shared object", async () => {
    const Pool = plain('Pool');
    const Lease = plain('Lease', [], { useFactory: () => inject(Pool), lifetime: 'scoped' });
    const scopes = [createScope(), createScope()];
    for (const scope of scopes) scope.run(() => inject(Lease));
    await finish(stop({ timeout: 10 }));
    await Promise.all(scopes.map((scope) => scope.close()));
    expect(log).toEqual(['stop Lease', 'stop Lease', 'stop Pool']);
  });

  test("when another caller's factory comes to need it during the rollback", async () => {
    const Db = token('Db');
    const Late = plain('Late', [], {
      useAsyncFactory: () =>
        sleep(15)
          .then(() => inject(Db))
          .then(() => sleep(20)),
      eager: false,
    });
    const register_ = () => {
      register(Db, { useValue: {}, onStop: () => log.push('stop Db') });
      hooked('Slow', [Db], { onStart: String, onStop: () => sleep(10) });
    };
    const starting = start({ modules: [failingLater(register_)] });
    const late = rejection(injectAsync(Late));
    await finish(starting);
    expect((await late).code).toBe('STOPPED');
    expect(log).toEqual(['stop Late', 'stop Db']);
  });

  test('and a changed key that another caller has injected meanwhile can be changed again', async () => {
    const [Port, List] = [token('Port', { useValue: 1 }), createMultiToken('List')];
    contribute(List, { useValue: 0 });
    const change = () => (
      decorate(Port, (inner) => inner + 1),
      contribute(List, { useFactory: () => 1, lifetime: 'transient' })
    );
    const starting = start({ modules: [failingLater(change)] });
    await pass();
    expect(inject(Port)).toBe(2);
    expect(inject(List)).toEqual([0, 1]);
    await finish(starting);
    expect(describeContainer().services.find(({ name }) => name === 'List').lifetime).toBe('singleton');
    change();
    expect(inject(Port)).toBe(2);
    expect(inject(List)).toEqual([0, 1]);
  });
});
