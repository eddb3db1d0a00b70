// A later injection of a key gives the same results as the first.
import {
  decorate,
  describeContainer,
  inject,
  injectAsync,
  observe,
  registerInScope,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { disposable, fail, gate, rejection, service, sleep, thrown, token } from '../support';

beforeEach(reset);
const dependenciesOf = (key) => describeContainer().services.find(({ name }) => name === key.name).dependencies;

test.each([0, 1, 2, 3, 4, 5, 6])('a class with %i deps gets just those, in order', (count) => {
  const values = Array.from({ length: count }, (_, i) => i);
  const deps = values.map((value) => token(`k${value}`, { useValue: value }));
  class Arguments {
    all;
    constructor(...all) {
      this.all = all;
    }
  }
  const key = service('Arguments', { useClass: Arguments, deps, lifetime: 'transient' });
  expect(inject(key).all).toEqual(values);
  expect(inject(key).all).toEqual(values);
});

test('a class gets an async transient that it lists in deps', async () => {
  const Id = service('Id', { useAsyncFactory: async () => 'id', lifetime: 'transient' });
  expect((await injectAsync(service('List', { useClass: Array, deps: [Id] })))[0]).toBe('id');
});

test('a scoped factory never disposes of a transient that it passes on', async () => {
  const log = [];
  const File = service('File', { useFactory: () => disposable(log, 'file'), lifetime: 'transient' });
  const Current = service('Current', { useFactory: () => inject(File), lifetime: 'scoped' });
  for (let i = 0; i < 3; i++) await runInScope(() => inject(Current));
  await injectAsync(service('Later', { useAsyncFactory: () => sleep().then(() => inject(File)) }));
  await stop();
  expect(log).toEqual([]);
});

test("a scoped factory never disposes of a decorator's wrapper that it passes on", async () => {
  const log = [];
  const [Other, Inner] = ['Other', 'Inner'].map((name) =>
    service(name, { useFactory: () => ({}), lifetime: 'scoped' }),
  );
  decorate(Inner, () => disposable(log, 'wrapper'));
  const Outer = service('Outer', { useFactory: () => (inject(Other), inject(Inner)), lifetime: 'scoped' });
  for (let i = 0; i < 3; i++) await runInScope(() => inject(Outer));
  expect(log).toEqual([]);
});

test('a description lists what the first construction injected, cached or not, whatever later ones do', async () => {
  const [Cached, Late] = [service('Cached', { useValue: 1 }), service('Late', { useValue: 2 })];
  const steps = [() => inject(Cached), () => inject(Late), fail('broken')];
  const Job = service('Job', { useFactory: () => steps.shift()(), lifetime: 'scoped' });
  inject(Cached);
  while (steps.length) {
    await runInScope(() => inject(Job)).catch(() => undefined);
    expect(dependenciesOf(Job)).toEqual(['Cached']);
  }
});

test('a singleton that is built again after a stop still goes with what it needs', async () => {
  const log = [];
  const Db = service('Db', { useFactory: () => ({}), onStop: () => log.push('db') });
  const Store = service('Store', { useFactory: () => [inject(Db)], onStop: () => log.push('store') });
  inject(Store);
  await stop();
  await start();
  const [running, failure] = [gate(), gate()];
  const stage = rejection(start({ modules: [{ name: 'stage', ready: () => (running.open(inject(Db)), failure) }] }));
  await running;
  inject(Store);
  failure.fail('no');
  await stage;
  expect(log).toEqual(['store', 'db', 'store', 'db']);
});

test('a service whose start has failed is not served from the cache', async () => {
  const Db = service('Db', { useFactory: () => ({}), onStart: fail('down') });
  await rejection(injectAsync(service('App', { useFactory: () => [inject(Db)] })));
  expect(thrown(() => inject(Db)).code).toBe('NOT_STARTED');
});

test('an observer hears of each construction of a transient', () => {
  const listener = jest.fn();
  const Job = service('Job', { useFactory: () => ({}), lifetime: 'transient' });
  observe(listener);
  for (let i = 0; i < 3; i++) inject(Job);
  expect(listener).toHaveBeenCalledTimes(3);
});

test('an alias keeps nothing, though another key has a decorator', async () => {
  decorate(token('Other'), (inner) => inner);
  const Session = service('Session', { useFactory: () => 'outer', scope: 'request' });
  const Alias = service('Alias', { useExisting: Session });
  const inInner = () => runInScope(() => (registerInScope(Session, { useValue: 'inner' }), inject(Alias)));
  const ask = async () => ({ inRequest: inject(Alias), inInner: await inInner() });
  expect(await runInScope(ask, { name: 'request' })).toEqual({ inRequest: 'outer', inInner: 'inner' });
});
