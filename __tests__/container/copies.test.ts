import {
  describeContainer,
  inject,
  injectOptional,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
} from 'portwire';
import * as ours from 'portwire';
import { defineEvent, listen } from 'portwire/events';
import { rejection, service, thrown, token } from '../support';

// A second portwire, which has loaded a tsyringe of its own.
let other: typeof ours;
jest.isolateModules(() => (other = jest.requireActual('portwire')));
beforeEach(() => [reset, other.reset].forEach((each) => each()));

const namesTheCopy = (code) => ({
  code,
  message: expect.stringMatching(/another copy of portwire[^]*\nFind the copies with npm ls portwire, and keep one\./),
});

test("the other copy's token is named, wherever a key can stand", () => {
  const Mailer: any = other.createInjectionToken('Mailer', { useValue: 1 });
  const uses = [
    () => inject(Mailer),
    () => injectOptional(Mailer),
    () => register(Mailer, { useValue: 1 }),
    () => service('Port', { useExisting: Mailer }),
    () => service('Port', { useFactory: String, deps: [Mailer] }),
    () => ours.defineModule({ name: 'm', requires: [Mailer] }),
    () => listen(defineEvent('Sent'), Mailer),
  ];
  expect(uses.map(thrown)).toMatchObject(uses.map(() => namesTheCopy('INVALID_KEY')));
  expect(thrown(uses[0]).message).toContain('the token Mailer of');
});

test("the other copy's module is refused before it registers there", async () => {
  const module = other.defineModule({ name: 'lib', register: jest.fn() });
  for (const modules of [[module], [{ name: 'app', imports: [async () => ({ default: module })] }]])
    expect(await rejection(start({ modules }))).toMatchObject(namesTheCopy('INVALID_COMPOSITION'));
  expect(module.register).not.toHaveBeenCalled();
});

test('a class that was registered there is named, and the copies share nothing', async () => {
  class Store {}
  other.register(Store, { useClass: Store });
  const error = thrown(() => inject(Store));
  expect(error).toMatchObject({ ...namesTheCopy('MISSING_PROVIDER'), path: ['Store'] });
  expect(await rejection(runInScope(() => registerInScope(Store, { useValue: {} })))).toEqual(error);
  expect(injectOptional(Store)).toBeUndefined();
  expect(describeContainer().services).toEqual([]);
  register(Store, { useClass: Store });
  expect(inject(Store)).not.toBe(other.inject(Store));
  reset();
  expect(thrown(() => inject(Store)).message).not.toContain('copy');
});

test('a definition that each copy makes a module of works in each', async () => {
  const definition = { name: 'shared', ready: jest.fn() };
  for (const copy of [other, ours]) await copy.start({ modules: [copy.defineModule(definition)] });
  expect(definition.ready).toHaveBeenCalledTimes(2);
  expect(thrown(() => inject(token('Missing'))).message).not.toContain('copy');
});
