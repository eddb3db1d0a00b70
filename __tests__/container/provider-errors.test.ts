// The refusal of a provider names the very field that is wrong.
import { inject, register, reset } from 'portwire';
import { service, thrown, token } from '../support';

beforeEach(reset);
const useFactory = () => 1;
const refusal = (provider) => thrown(() => register(token('Port'), provider)).message;

test.each([
  [{ fromScope: 1 }, 'this scoped fromScope provider cannot take 1 as fromScope.\nUse true.'],
  [
    { useFactory, lifetime: 'once' },
    'this useFactory provider cannot take "once" as lifetime.\nUse one of singleton, transient, scoped, or name a scope in scope.',
  ],
  [
    { useValue: 1, scope: 'request' },
    'this singleton useValue provider cannot take "request" as scope.\nLeave out scope.',
  ],
  [
    { useValue: 1, scope: 'scoped job' },
    'this singleton useValue provider cannot take "scoped job" as scope.\nLeave out scope.',
  ],
  [
    { useValue: 1, scope: 'unscoped' },
    'this singleton useValue provider cannot take "unscoped" as scope.\nLeave out scope.',
  ],
  [{ useFactory, eager: 'yes' }, 'this singleton useFactory provider cannot take "yes" as eager.\nLeave out eager.'],
  [
    { useFactory, eager: true, lifetime: 'scoped' },
    'this scoped useFactory provider cannot take true as eager.\nLeave out eager.',
  ],
  [
    { useValue: 1, deps: [] },
    'this singleton useValue provider cannot take this object as deps.\nLeave out deps, and use inject().',
  ],
  [{ useFactory, deps: 'Db' }, 'this singleton useFactory provider cannot take "Db" as deps.\nUse a list of keys.'],
  [{ useFactory, onStop: 'close' }, 'cannot use "close" as onStop.\nIt must be a function.'],
  [{ useFactory, useValue: 1 }, 'it has both useFactory and useValue.\nLeave one out.'],
  [
    { useValue: undefined, useClass: undefined },
    'cannot use undefined as useClass.\nAn import cycle, or a mock of its file, can leave a name undefined.',
  ],
  [undefined, 'it has no field such as useClass.\nAn import cycle, or a mock of its file, can leave a name undefined.'],
  [{ useExistin: token('Other') }, 'it has useExistin.\nWrite useExisting, or rename the field.'],
  [{ fromScop: true }, 'it has fromScop.\nWrite fromScope, or rename the field.'],
])('the provider %p', (provider, text) => {
  expect(refusal(provider)).toBe(`Invalid provider for Port: ${text}`);
});

test.each([
  ['function Legacy() {}', 'useClass: Legacy'],
  ['function make() {}', 'useFactory: make'],
  ['function make() { return class {}; }', 'useFactory: make'],
  ['function make() { return function Legacy() {}; }', 'useFactory: make'],
  ['() => 1', 'useFactory: value'],
])('%s in place of a provider', (source, meant) => {
  expect(refusal((0, eval)(`(${source})`))).toContain(`Write { ${meant} }.`);
});

test('fields that only resemble an option are accepted', () => {
  const extras = { useFactry: 'a', useAsyncFactry: 'b', onStar: 5, unscoped: true, scopedName: 'c' };
  expect(inject(service('Port', { useClass: undefined, useValue: 1, ...extras }))).toBe(1);
});

test("a provider's class is read too: its own field may shadow a getter, and a misspelt method is refused", () => {
  class Shadowed {
    get useValue() {
      return 1;
    }
  }
  class Misspelt {
    useValue = 1;
  }
  expect(inject(service('Port', Object.defineProperty(new Shadowed(), 'useValue', { value: 2 })))).toBe(2);
  const hidden = Object.defineProperty(Misspelt.prototype, 'onstart', { value: useFactory });
  expect(refusal(Object.assign(Object.create(hidden), { useValue: 1 }))).toContain('Write onStart');
});
