import { createScope, hasScope, inject, register, reset, runInScope, start } from 'portwire';
import { isolate } from 'portwire/testing';
import { disposable, fail, rejection, service, thrown, token } from '../support';

beforeEach(reset);

describe('isolate', () => {
  test('hides the global container, and leaves it as it was', async () => {
    expect.assertions(5);
    const [Port, Made] = [
      service('Port', { useValue: 'global' }),
      service('Made', { useClass: Map, lifetime: 'transient' }),
    ];
    [Port, Made].forEach(inject);
    await runInScope(() =>
      isolate(async () => {
        expect(thrown(() => inject(Port)).code).toBe('MISSING_PROVIDER');
        expect(thrown(() => inject(Made)).code).toBe('MISSING_PROVIDER');
        register(Port, { useValue: 'outer' });
        await isolate(() => (register(Port, { useValue: 'inner' }), inject(Port), reset()));
        expect(inject(Port)).toBe('outer');
        expect(hasScope()).toBe(false);
      }),
    );
    expect(inject(Port)).toBe('global');
  });

  test('stops its container at the end, and loses no error', async () => {
    const [log, mine, hook] = [[], new Error('Mine'), new Error('Hook')];
    const Pool = token('Pool', { useFactory: () => disposable(log, 'closed') });
    expect(await rejection(isolate(async () => (reset(), inject(Pool), fail(mine)())))).toBe(mine);
    expect(log).toEqual(['closed']);
    const both = await rejection(
      isolate(() => (inject(token('Bad', { useValue: 1, onStop: fail(hook) })), fail(mine)())),
    );
    expect(both.errors).toEqual([mine, hook]);
  });
});

test("an isolate's reset leaves the global container's singleton, and a scope keeps to the container that it was opened in", async () => {
  const Port = token('Port', { useFactory: () => ({}) });
  const [global, scope] = [inject(Port), createScope()];
  await isolate(async () => {
    service('Eager', {
      useFactory: () => scope.run(() => inject(Port)),
      eager: true,
      onStart: (seen) => expect(seen).toBe(global),
    });
    await start();
    expect(inject(Port)).not.toBe(global);
    reset();
  });
  expect(inject(Port)).toBe(global);
});

test("an isolate's reset leaves the global registration of the same key", async () => {
  const Port = service('Port', { useValue: 'global' });
  await isolate(() => (register(Port, { useValue: 'own' }), reset()));
  expect(inject(Port)).toBe('global');
});
