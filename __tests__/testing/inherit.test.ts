import {
  contribute,
  createMultiToken,
  decorate,
  defineCompositionRoot,
  describeContainer,
  inject,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
} from 'portwire';
import { defineEvent, EventBus, listen } from 'portwire/events';
import { isolate, override, stubMissing } from 'portwire/testing';
import { service, sleep, thrown, token } from '../support';

const inheriting = (fn) => isolate(fn, { inherit: true });
let warn;
beforeEach(() => {
  reset();
  warn = jest.spyOn(console, 'warn').mockImplementation();
});

describe('an isolate that inherits', () => {
  test('builds and stops instances of its own, and leaves those outside alone', async () => {
    const stopped = [];
    const Db = service('Db', { useFactory: () => ({}), onStop: (db) => stopped.push(db) });
    const outer = inject(Db);
    const inner = await Promise.all([1, 2].map(() => inheriting(() => sleep().then(() => inject(Db)))));
    expect(new Set([outer, ...inner]).size).toBe(3);
    expect(stopped).toHaveLength(2);
    expect(stopped).not.toContain(outer);
    expect(inject(Db)).toBe(outer);
  });

  test('has the overrides, which still beat what is registered or supplied in it', async () => {
    const [Early, Late, User] = [
      service('Early', { useValue: 'real' }),
      token('Late'),
      token('User', { fromScope: true }),
    ];
    for (const key of [Early, Late, User]) override(key, { useValue: 'fake' });
    for (let i = 0; i < 2; i++) {
      await inheriting(async () => {
        expect(thrown(() => register(Early, { useValue: 'again' })).code).toBe('ALREADY_REGISTERED');
        register(Late, { useValue: 'real' });
        const user = await runInScope(() => (registerInScope(User, { useValue: 'real' }), inject(User)));
        expect(inject(Early)).toBe('fake');
        expect(inject(Late)).toBe('fake');
        expect(user).toBe('fake');
      });
    }
    expect(warn).not.toHaveBeenCalled();
  });

  test('may override, decorate and contribute, even where the key is in use outside, and none of that gets out', async () => {
    const [Name, List] = [service('Name', { useValue: 'a' }), createMultiToken('List')];
    decorate(Name, (name) => `${name}!`);
    contribute(List, { useValue: 1 });
    const read = () => ({ name: inject(Name), list: inject(List) });
    expect(read()).toEqual({ name: 'a!', list: [1] });
    const changed = await inheriting(() => {
      override(Name, { useValue: 'b' });
      decorate(Name, (name) => `${name}?`);
      contribute(List, { useFactory: () => 2, lifetime: 'transient' });
      return read();
    });
    expect(changed).toEqual({ name: 'b!?', list: [1, 2] });
    expect(await inheriting(read)).toEqual({ name: 'a!', list: [1] });
    expect(read()).toEqual({ name: 'a!', list: [1] });
  });

  test('may register a key whose default is in use outside, and not one that is registered there', async () => {
    const [Clock, Db] = [token('Clock', { useValue: 1 }), token('Db')];
    await start({ modules: [{ name: 'sql', register: () => register(Db, { useValue: inject(Clock) }) }] });
    await inheriting(() => {
      register(Clock, { useValue: 2 });
      expect(inject(Clock)).toBe(2);
      expect(thrown(() => register(Db, { useValue: 2 })).message).toContain('in module sql');
    });
  });

  test("shares a value, whose hooks are the outer container's unless it has yet to start", async () => {
    const log = [];
    const note = (hook) => (name) => log.push(`${hook} ${name}`);
    const value = (name, onStart?) => service(name, { useValue: name, onStart, onStop: note('stop') });
    const keys = [value('started', note('start'))];
    await start();
    keys.push(value('plain'), value('unstarted', note('start')));
    expect(await inheriting(() => start().then(() => keys.map(inject)))).toEqual(['started', 'plain', 'unstarted']);
    expect(log).toEqual(['start started', 'start unstarted', 'stop unstarted']);
  });

  test("starts a root that was registered outside, with its modules' hooks and what it requires", async () => {
    const log = [];
    const Db = token('Db');
    const hooks = Object.fromEntries(['ready', 'shutdown'].map((hook) => [hook, () => log.push(hook)]));
    const sql = { name: 'sql', register: () => register(Db, { useFactory: () => log.push('built') }), ...hooks };
    const root = defineCompositionRoot({ modules: [sql], requires: [Db] });
    root.register();
    await inheriting(() => root.start(undefined, { modules: [{ name: 'extra', ready: () => log.push('extra') }] }));
    await inheriting(() => start());
    expect(log).toEqual(['built', 'ready', 'extra', 'shutdown', 'built', 'ready', 'shutdown']);
  });

  test('has the listeners and the stubs, and keeps its own listeners to itself', async () => {
    const [Added, heard] = [defineEvent('Added'), []];
    listen(Added, () => heard.push('outer'));
    stubMissing(({ name }) => name);
    await inheriting(() => (listen(Added, () => heard.push(inject(token('stub')))), inject(EventBus).publish(Added)));
    await inject(EventBus).publish(Added);
    expect(heard).toEqual(['outer', 'stub', 'outer']);
  });

  test('inherits from the isolate around it, and forgets all at reset()', async () => {
    service('Global', { useValue: 1 });
    const names = () => describeContainer().services.map(({ name }) => name);
    const seen = await isolate(
      () => (
        service('Middle', { useValue: 1 }),
        inheriting(() => ({ inherited: names(), afterReset: (reset(), names()) }))
      ),
    );
    expect(seen).toEqual({ inherited: ['Middle'], afterReset: [] });
  });
});
