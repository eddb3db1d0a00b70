import {
  defineCompositionRoot,
  describeContainer,
  inject,
  isRegistered,
  observe,
  register,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { fail, service, thrown, token } from '../support';
import { finish, hooked, log, pass, useFakeClock } from './support';

useFakeClock();

describe('an observer', () => {
  test("may inject what it hears of, and what it injects is nobody's dependency", async () => {
    const [Log, Inner] = [
      token('Log', { useFactory: () => log }),
      service('Inner', { useClass: Map, lifetime: 'scoped' }),
    ];
    const Outer = service('Outer', { useFactory: () => inject(Inner).size, lifetime: 'scoped' });
    const Note = token('Note', { useClass: Map, lifetime: 'transient' });
    observe((event: any) => event.name && (inject(Note), inject(Log).push(`${event.name} ${inject(Outer)}`)));
    await runInScope(() => inject(Outer));
    expect(log).toEqual(['Inner 0', 'Outer 0', 'Log 0']);
    expect(describeContainer().services.map(({ dependencies }) => dependencies)).toEqual([[], ['Inner'], [], []]);
  });

  test('that throws, rejects or injects what has not started does not disturb a start', async () => {
    const printed = jest.spyOn(console, 'error').mockImplementation();
    const Log = hooked('Log');
    observe(async ({ type }) => type === 'app:started' && fail('Rejected')());
    observe(({ type }) => type === 'service:built' && inject(Log));
    service('Db', { useAsyncFactory: async () => 1 });
    expect(await finish(start())).toEqual({ took: 0 });
    expect(printed.mock.calls.map(([error]) => error.code ?? error)).toEqual([
      'NOT_STARTED',
      'NOT_STARTED',
      'Rejected',
    ]);
  });

  test('that a constructor adds hears at once of what that goes on to build', () => {
    const Inner = token('Inner', { useClass: Map });
    inject(
      service('Outer', {
        useFactory: () => (observe((event: any) => event.name && log.push(event.name)), inject(Inner)),
      }),
    );
    expect(log).toEqual(['Inner']);
  });

  test('hears of what was built before a construction failed, and of a reset inside one', () => {
    observe((event: any) =>
      log.push(event.name ?? `${event.type} ${isRegistered(Outer)} ${thrown(() => inject(Outer)).path}`),
    );
    const Outer = service('Outer', { useFactory: (first) => (first ? reset() : fail('No')()), deps: [] });
    thrown(() =>
      inject(service('Broken', { useFactory: () => [inject(token('Inner', { useClass: Map })), inject(Outer)] })),
    );
    expect(log).toEqual(['Inner']);
    inject(service('Resetting', { useFactory: reset }));
    expect(log).toEqual(['Inner', 'reset false Outer', 'Resetting']);
  });
});

describe('an observer', () => {
  test('injects from its own application, though reset() has replaced that', async () => {
    const Name = service('Name', { useValue: 'old' });
    const app = await defineCompositionRoot({}).start();
    observe(({ type }) => type === 'app:stopping' && log.push(inject(Name)));
    reset();
    register(Name, { useValue: 'new' });
    await app.stop();
    expect(log).toEqual(['old']);
  });

  test('may reset the container', async () => {
    const Name = service('Name', { useValue: 'old' });
    observe(({ type }) => type === 'app:stopped' && reset());
    await stop();
    await pass();
    expect(isRegistered(Name)).toBe(false);
  });
});
