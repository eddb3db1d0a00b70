import { createScope, inject, injectAsync, observe, runInScope, start, stop } from 'portwire';
import { fail, rejection, service, sleep, thrown } from '../support';
import { finish, hooked, log, pass, useFakeClock } from './support';

useFakeClock();

const plain = (name, needs = [], options = {}) => hooked(name, needs, { onStart: undefined, ...options });
const value = (name, options = {}) =>
  service(name, { useValue: {}, onStop: () => log.push(`stop ${name}`), ...options });
const failingLater = (register?, delay = 10) => ({ name: 'm', register, ready: () => sleep(delay).then(fail('No')) });

describe('nothing waits for itself', () => {
  test.each(['shutdown', 'onStop', 'rollback'])('when a %s hook calls stop()', async (hook) => {
    const again = () => sleep(5).then(() => stop());
    if (hook === 'shutdown') await start({ modules: [{ name: 'm', shutdown: again }] });
    else value('Server', { onStop: again });
    const outcome = await finish(hook === 'rollback' ? start({ modules: [failingLater(undefined, 0)] }) : stop());
    expect(outcome.took).toBe(15);
    expect(outcome.error?.errors).toEqual(hook === 'rollback' ? ['No'] : undefined);
    await pass();
    expect(thrown(createScope).code).toBe('STOPPED');
  });

  test('but a listener that a stop hook only sets off waits for the whole stop', async () => {
    const onStop = () => sleep(5).then(() => void stop().then(() => log.push('exit')));
    inject(
      plain('Server', [plain('Db', [], { onStop: () => sleep(100).then(() => log.push('flushed')) })], { onStop }),
    );
    await finish(stop());
    await pass();
    expect(log).toEqual(['flushed', 'exit']);
  });

  test('when a disposer closes its own scope, or stops the application', async () => {
    const scope = createScope();
    const onStop = () =>
      sleep(5)
        .then(() => runInScope(scope.close))
        .then(() => stop());
    scope.run(() => inject(plain('Tx', [plain('Db')], { lifetime: 'scoped', onStop })));
    expect(await finish(scope.close())).toEqual({ took: 5 });
    expect(log).toEqual(['stop Db']);
  });

  test('when a factory that others wait for calls stop()', async () => {
    const Quit = service('Quit', { useAsyncFactory: () => sleep(5).then(() => stop()) });
    const users = ['A', 'B'].map((name) => service(name, { useAsyncFactory: () => injectAsync(Quit) }));
    const { took, value } = await finish(Promise.all(users.map((key) => rejection(injectAsync(key)))));
    expect(took).toBe(5);
    expect(value.map(({ code }) => code)).toEqual(['STOPPED', 'STOPPED']);
  });

  test('when stop() comes while a ready hook waits for a further stage', async () => {
    const inner = { name: 'inner', register: () => void hooked('Inner', [], { onStart: () => sleep(20) }) };
    observe(({ type }) => type.startsWith('app') && log.push(type));
    const starting = rejection(start({ modules: [{ name: 'outer', ready: () => start({ modules: [inner] }) }] }));
    await pass();
    expect(await finish(stop())).toEqual({ took: 20 });
    await starting;
    expect(log.join()).toBe('app:starting,app:starting,app:stopping,stop Inner,app:failed,app:failed,app:stopped');
  });
});

test('stop() in a stop hook returns within half of its timeout', async () => {
  inject(service('A', { useFactory: () => ({}), onStop: () => stop({ timeout: 4 }) }));
  expect(await finish(stop({ timeout: 4 }))).toEqual({ value: undefined, took: 2 });
});
