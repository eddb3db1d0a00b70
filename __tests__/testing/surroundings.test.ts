// An isolate and the container around it.
import {
  contribute,
  createMultiToken,
  decorate,
  defineCompositionRoot,
  describeContainer,
  inject,
  injectOptional,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
} from 'portwire';
import { defineEvent, EventBus, listen } from 'portwire/events';
import { isolate, override, portContract, stubMissing } from 'portwire/testing';
import { service, sleep, thrown, token } from '../support';

const inheriting = (fn) => isolate(fn, { inherit: true });
let warn;
beforeEach(() => {
  reset();
  warn = jest.spyOn(console, 'warn').mockImplementation();
});

describe('a plain isolate', () => {
  test.each([
    ['a default', token('Mailer', { useValue: 'real' }), () => undefined],
    ['a registration', token('Mailer'), (key) => register(key, { useValue: 'real' })],
  ])('warns once when %s serves in place of an override outside', async (_, Mailer, wire) => {
    override(Mailer, { useValue: 'fake' });
    await isolate(() => {
      wire(Mailer);
      expect(inject(Mailer)).toBe('real');
      expect(inject(Mailer)).toBe('real');
    });
    expect(warn.mock.calls).toEqual([
      [
        'portwire: Mailer has an override outside this isolate, which does not apply in it.\nSet it up inside the isolate, or use isolate(fn, { inherit: true }).',
      ],
    ]);
  });

  test('does not warn of a key that it overrides itself, does not use, or that is only registered outside', async () => {
    const [Own, Unused, Plain] = ['Own', 'Unused', 'Plain'].map((name) => token(name, { useValue: 'real' }));
    for (const key of [Own, Unused]) override(key, { useValue: 'outer' });
    register(Plain, { useValue: 'outer' });
    await isolate(() => {
      override(Own, { useValue: 'inner' });
      expect(inject(Own)).toBe('inner');
      expect(inject(Plain)).toBe('real');
    });
    expect(warn).not.toHaveBeenCalled();
  });

  test.each([
    ['after reset()', (fn) => isolate(() => (reset(), reset(), fn()))],
    ['after reset() in one that inherits', (fn) => inheriting(() => (reset(), fn()))],
    ['inside another', (fn) => isolate(() => isolate(fn))],
    ['around one that inherits', (fn) => isolate(() => inheriting(fn))],
  ])('warns and hints %s, and for injectOptional too', async (_, run) => {
    const [Mailer, Optional] = [token('Mailer', { useValue: 'real' }), token('Optional')];
    for (const key of [Mailer, Optional]) override(key, { useValue: 'fake' });
    const error = await run(() => (inject(Mailer), injectOptional(Optional), thrown(() => inject(Optional))));
    expect(error.message).toContain('registered outside');
    expect(warn.mock.calls.map(([text]) => text.split(' ')[1])).toEqual(['Mailer', 'Optional']);
  });

  test("does not warn of a contract's own port", async () => {
    const Port = token('Port');
    override(Port, { useValue: 'fake' });
    const [{ run }] = portContract(Port, { check: (port) => expect(port).toBe('real') }).cases({
      real: { useValue: 'real' },
    });
    await run();
    expect(warn).not.toHaveBeenCalled();
  });

  test('says when a missing key is registered outside, however far, and only then', async () => {
    const Db = service('Db', { useValue: 1 });
    const messageFor = (key) => thrown(() => inject(key)).message;
    for (const run of [isolate, (fn) => isolate(() => isolate(fn))])
      expect(await run(() => messageFor(Db))).toMatch(
        /^No provider for Db.\nIt is registered outside this isolate. Set it up/,
      );
    expect(await isolate(() => messageFor(token('Other')))).toContain('Register it in your composition root');
    await expect(isolate(() => start({ modules: [{ name: 'app', requires: [Db] }] }))).rejects.toThrow(
      'registered outside',
    );
  });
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
