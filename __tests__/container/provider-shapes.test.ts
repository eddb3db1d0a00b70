import { inject, reset, start, stop } from 'portwire';
import { portContract } from 'portwire/testing';
import { service, thrown, token } from '../support';

beforeEach(reset);

class Factory {
  #value = 1;
  useFactory() {
    return this.#value;
  }
}

test.each([
  ['an instance of a class', new Factory()],
  ['an instance of a subclass', new (class extends Factory {})()],
  ['an object that inherits its field', Object.create({ useValue: 1 })],
  ['an object without a prototype', Object.assign(Object.create(null), { useValue: 1 })],
  ['an object with a getter', Object.defineProperty({}, 'useValue', { get: () => 1 })],
  [
    'a row of a table',
    {
      token: 'T',
      name: 'n',
      useCase: 'u',
      scopes: ['a'],
      dept: {},
      pager: 5,
      onTop: true,
      userClass: 'gold',
      useValue: 1,
    },
  ],
  ['one with undefined siblings', { useValue: undefined, useClass: undefined, useFactory: () => 1 }],
  ['a value with undefined siblings', { useValue: 1, useClass: undefined, fromScope: undefined }],
])('%s is a provider, and a default', (_, provider) => {
  expect(inject(service('Port', provider))).toBe(1);
  expect(inject(token('Port', provider))).toBe(1);
});

test('hooks that are methods get the provider as this', async () => {
  class Connection {
    log = [];
    useValue = 'db';
    onStart(value) {
      this.log.push(`start ${value}`);
    }
    onStop(value) {
      this.log.push(`stop ${value}`);
    }
  }
  const provider = new Connection();
  service('Db', provider);
  await start();
  await stop();
  expect(provider.log).toEqual(['start db', 'stop db']);
});

test.each([
  ['useclass', Map, 'useClass'],
  ['useFactroy', String, 'useFactory'],
  ['use_value', 1, 'useValue'],
  ['onstop', String, 'onStop'],
  ['onStrat', String, 'onStart'],
  ['onStopp', String, 'onStop'],
  ['lifeTime', 'scoped', 'lifetime'],
  ['liftime', 'scoped', 'lifetime'],
  ['dep', [], 'deps'],
  ['Scope', 'job', 'scope'],
  ['scoped', true, 'lifetime'],
  ['lifecycle', 'scoped', 'lifetime'],
  ['onStopped', String, 'onStop'],
  ['Deps', {}, 'deps'],
  ['eagre', true, 'eager'],
])('the misspelt %s is refused, own or inherited', (field, value, meant) => {
  for (const provider of [{ [field]: value }, Object.create({ [field]: value })]) {
    expect(thrown(() => service('Port', Object.assign(provider, { useFactory: String })))).toMatchObject({
      code: 'INVALID_PROVIDER',
      message: `Invalid provider for Port: it has ${field}.\nWrite ${meant}, or rename the field.`,
    });
  }
});

test('a port contract takes a row with a name for a provider, not for a module', async () => {
  const check = jest.fn();
  const row = { name: 'memory', useValue: 1 };
  await portContract(token('Port'), { check }).cases({ row })[0].run();
  expect(check.mock.calls).toEqual([[1]]);
});
