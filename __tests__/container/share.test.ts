import { contribute, createMultiToken, inject, register, reset, share } from 'portwire';
import { defineEvent, EventBus, listen } from 'portwire/events';
import { thrown, token } from '../support';

beforeEach(reset);

test('tokens of one name are one key if both are shared, and only then', () => {
  register(share(token('Store')), { useValue: 'store' });
  expect(inject(share(token('Store')))).toBe('store');
  expect(thrown(() => inject(token('Store'))).code).toBe('MISSING_PROVIDER');
});

test('multi tokens are shared too', () => {
  contribute(share(createMultiToken('Plugins')), { useValue: 'search' });
  expect(inject(share(createMultiToken('Plugins')))).toEqual(['search']);
});

test('events are shared too', async () => {
  const heard = [];
  listen(share(defineEvent('Saved')), (payload) => heard.push(payload));
  await inject(EventBus).publish(share(defineEvent('Saved')), 1);
  expect(heard).toEqual([1]);
});

test('a later default serves at once in an empty container, and after the reset in one that is in use', () => {
  const evaluate = (version) => share(token('Clock', { useFactory: () => version }));
  evaluate(1);
  expect(inject(evaluate(2))).toBe(2);
  const Clock = evaluate(3);
  expect(inject(Clock)).toBe(2);
  reset();
  expect(inject(Clock)).toBe(3);
});

test('a default that an edit has removed is gone', () => {
  share(token('Removed', { useValue: 1 }));
  expect(thrown(() => inject(share(token('Removed')))).code).toBe('MISSING_PROVIDER');
});

test('classes of one name are one key, and errors use that name', () => {
  const [First, Second] = [share(class A {}, 'AddNote'), share(class B {}, 'AddNote')];
  expect(thrown(() => inject(Second)).path).toEqual(['AddNote']);
  register(First, { useClass: First });
  expect(inject(Second)).toBe(inject(First));
});

test('instanceof accepts the instances of each copy and of its subclasses, and nothing else', () => {
  const [First, Second] = [1, 2].map(() => share(class extends Error {}, 'Refused'));
  class Narrow extends Second {}
  const values = { first: new First(), narrow: new Narrow(), error: new Error(), null: null, number: 1 };
  const acceptedBy = (type) => Object.keys(values).filter((name) => values[name] instanceof type);
  expect(acceptedBy(First)).toEqual(['first', 'narrow']);
  expect(acceptedBy(Second)).toEqual(['first', 'narrow']);
  expect(acceptedBy(Narrow)).toEqual(['narrow']);
});

test.each([[undefined], [null], ['Store'], [{}], [class Nameless {}]])('share(%p) is refused', (key) => {
  expect(thrown(() => share(key as any)).code).toBe('INVALID_KEY');
});

test('a second name for a token, an object that is no event, and a class that is in use are refused', () => {
  const [Frozen, Registered] = [Object.freeze(class {}), class {}];
  share(class {}, 'Taken');
  register(Registered, { useValue: 'kept' });
  const calls = [[token('Repo'), 'users'], [{ name: 'Saved', size: 1 }], [Frozen, 'Frozen'], [Registered, 'Taken']];
  expect(calls.map((args) => thrown(() => (share as any)(...args)).code)).toEqual(calls.map(() => 'INVALID_KEY'));
  expect(inject(Registered)).toBe('kept');
});
