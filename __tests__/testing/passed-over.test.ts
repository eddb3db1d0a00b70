// What an isolate says of the registrations outside it, which it does not see.
import { inject, injectOptional, register, reset, start } from 'portwire';
import { isolate, override, portContract } from 'portwire/testing';
import { service, thrown, token } from '../support';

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
