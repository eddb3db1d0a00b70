import { describeContainer, inject, reset, start, stop } from 'portwire';
import { fail, service, thrown, token } from '../support';

beforeEach(reset);

describe('describeContainer', () => {
  const summary = (field) => describeContainer().services.map((entry) => [entry.name, entry[field]]);

  test('gives plain data and builds nothing', () => {
    const Clock = token('Clock', { useValue: 1 });
    class Sql {
      clock = inject(Clock);
      again = inject(Clock);
    }
    const Url = service('Url', { useFactory: () => 'url' });
    const Store = service('Store', { useClass: Sql, deps: [Url] });
    const store = {
      name: 'Store',
      provider: 'useClass',
      implementation: 'Sql',
      lifetime: 'singleton',
      module: undefined,
      isDefault: false,
    };
    expect(describeContainer().services[1]).toEqual({ ...store, state: 'registered', dependencies: ['Url'] });
    inject(Store);
    expect(describeContainer().services.slice(1)).toEqual([
      { ...store, state: 'built', dependencies: ['Url', 'Clock'] },
      { name: 'Clock', provider: 'useValue', lifetime: 'singleton', isDefault: true, state: 'built', dependencies: [] },
    ]);
  });

  test("gives an alias its target's lifetime", () => {
    service('ToDefault', { useExisting: token('Default', { fromScope: true }) });
    service('ToAlias', { useExisting: service('Alias', { useExisting: service('Value', { useValue: 1 }) }) });
    service('ToNothing', { useExisting: class {} });
    expect(summary('lifetime').map(([, lifetime]) => lifetime)).toEqual([
      'scoped',
      'singleton',
      'singleton',
      'singleton',
      'transient',
    ]);
  });

  test('follows services through start and stop', async () => {
    service('Hooked', { useFactory: () => 1, onStart: () => states.push(summary('state')[0]) });
    const Made = service('Made', { useFactory: () => 1, lifetime: 'transient' });
    const Broken = service('Broken', { useFactory: fail(new Error('No')) });
    const states = [];
    await start();
    inject(Made);
    thrown(() => inject(Broken));
    expect(states).toEqual([['Hooked', 'built']]);
    expect(summary('state')).toEqual([
      ['Hooked', 'started'],
      ['Made', 'built'],
      ['Broken', 'registered'],
    ]);
    await stop();
    expect(summary('state')).toEqual([
      ['Hooked', 'stopped'],
      ['Made', 'stopped'],
      ['Broken', 'registered'],
    ]);
  });

  test('forgets what a failed construction injected', () => {
    const keys = [token('First', { useValue: 0 }), token('Second', { useValue: 1 })];
    const Port = service('Port', { useFactory: () => inject(keys.shift()) || fail(new Error('No'))() });
    thrown(() => inject(Port));
    inject(Port);
    expect(summary('dependencies')[0]).toEqual(['Port', ['Second']]);
  });
});
