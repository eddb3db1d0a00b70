import { mock, type MockProxy } from 'jest-mock-extended';
import {
  createMultiToken,
  decorate,
  inject,
  injectAsync,
  injectOptional,
  isRegistered,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { isolate, stubMissing } from 'portwire/testing';
import { getTsyringeContainer } from 'portwire/tsyringe';
import { rejection, service, thrown, token } from '../support';

beforeEach(reset);

test('a mocking library serves the ports that a test does not register', async () => {
  abstract class Mailer {
    abstract send(to: string): Promise<void>;
  }
  const Users = token('Users');
  class Invite {
    readonly users = inject(Users);
    readonly mailer = inject(Mailer);
    run = (id) => this.mailer.send(this.users.emailOf(id));
  }
  stubMissing(() => mock());
  (inject(Users) as MockProxy<{ emailOf(id: number): string }>).emailOf
    .calledWith(7)
    .mockReturnValue('ann@example.com');
  await new Invite().run(7);
  expect((await injectAsync(Mailer)).send).toHaveBeenCalledWith('ann@example.com');
});

test('each key is made once, decorated, and never disposed of', async () => {
  const [Port, dispose] = [token('Port'), jest.fn()];
  const make = jest.fn(() => ({ [Symbol.dispose]: dispose }));
  stubMissing(make);
  decorate(Port, (inner) => [inner]);
  expect(await runInScope(() => inject(Port))).toBe(inject(Port));
  expect(inject(Port)).toHaveLength(1);
  expect(make.mock.calls).toEqual([[Port]]);
  await stop();
  await start();
  inject(Port);
  expect(make).toHaveBeenCalledTimes(1);
  expect(dispose).not.toHaveBeenCalled();
});

test('what has a provider of any kind is not stubbed', async () => {
  const InTsyringe = token('InTsyringe');
  getTsyringeContainer().register(InTsyringe.symbol, { useValue: 3 });
  stubMissing(() => 'stub');
  const keys = [service('A', { useValue: 1 }), token('B', { useValue: 2 }), InTsyringe, createMultiToken('List')];
  expect(keys.map(injectOptional)).toEqual([1, 2, 3, []]);
  expect(keys.map(inject)).toEqual([1, 2, 3, []]);
  expect((await rejection(runInScope(() => inject(token('User', { fromScope: true }))))).code).toBe('MISSING_PROVIDER');
});

test('injectOptional, isRegistered and registerInScope find nothing, before and after', async () => {
  const Port = token('Port');
  const ask = async () => ({
    optional: injectOptional(Port),
    isRegistered: isRegistered(Port),
    supplying: (await rejection(runInScope(() => registerInScope(Port, { useValue: 1 })))).code,
  });
  stubMissing(() => 'stub');
  const nothing = { optional: undefined, isRegistered: false, supplying: 'MISSING_PROVIDER' };
  expect(await ask()).toEqual(nothing);
  expect(inject(Port)).toBe('stub');
  expect(await ask()).toEqual(nothing);
});

test('injectOptional leaves no stub behind, and takes none away', () => {
  const Port = token('Port');
  stubMissing(() => 'first');
  injectOptional(Port);
  stubMissing(() => 'second');
  expect(inject(Port)).toBe('second');
  expect(injectOptional(Port)).toBeUndefined();
  expect(thrown(() => register(Port, { useValue: 'real' })).code).toBe('ALREADY_REGISTERED');
});

test('it satisfies requires and deps, and gives way to a registration until it is injected', async () => {
  const [Required, Needed, Late] = ['Required', 'Needed', 'Late'].map((name) => token(name));
  stubMissing(({ name }) => `stub of ${name}`);
  const App = service('App', { useFactory: (...all) => all, deps: [Needed, Late] });
  await start({ modules: [{ name: 'app', requires: [Required] }] });
  register(Late, { useValue: 'real' });
  expect(inject(App)).toEqual(['stub of Needed', 'real']);
  expect(thrown(() => register(Needed, { useValue: 'real' })).code).toBe('ALREADY_REGISTERED');
});

test('it ends at reset(), and belongs to one container', async () => {
  const codeOf = () => thrown(() => inject(token('Port'))).code;
  stubMissing(() => 'stub');
  expect(await isolate(codeOf)).toBe('MISSING_PROVIDER');
  reset();
  await isolate(() => stubMissing(() => 'stub'));
  expect(codeOf()).toBe('MISSING_PROVIDER');
});

test('it refuses what is no function', () => {
  expect(thrown(() => stubMissing({} as any))).toMatchObject({
    code: 'INVALID_PROVIDER',
    message: expect.stringMatching(/stubMissing\(\).*its argument/),
  });
});
