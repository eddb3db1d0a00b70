import {
  defineCompositionRoot,
  defineModule,
  describeContainer,
  inject,
  isRegistered,
  register,
  reset,
  start,
  stop,
} from 'portwire';
import { disposable, fail, rejection, thrown, token } from '../support';

let log;
beforeEach(() => {
  reset();
  log = [];
});

const noting = (name, rest = {}) => defineModule({ name, register: () => void log.push(name), ...rest });
const providing = (name, key, provider) => defineModule({ name, register: () => register(key, provider) });

describe('a composition root', () => {
  const Store = token('Store');
  const root = defineCompositionRoot({
    modules: [noting('common', { ready: () => log.push('ready') })],
    profiles: {
      production: [providing('sql', Store, { useAsyncFactory: async () => log.push('connect') })],
      test: [providing('memory', Store, { useValue: 'memory' })],
      preview: [async () => ({ default: providing('preview', Store, { useValue: 'preview' }) })],
      broken: [],
    },
    requires: [Store],
  });

  test('registers a profile synchronously, once, and a later start runs its hooks', async () => {
    root.register('test');
    root.register('test');
    expect(inject(Store)).toBe('memory');
    expect(log).toEqual(['common']);
    await start();
    expect(log).toEqual(['common', 'ready']);
  });

  test('starts a profile, with further modules after it', async () => {
    const app = await root.start('preview', { modules: [noting('extra')] });
    expect(inject(Store)).toBe('preview');
    expect(log).toEqual(['common', 'extra', 'ready']);
    await app.stop();
    expect(thrown(() => inject(Store)).code).toBe('STOPPED');
  });

  test('registers all or nothing, and refuses a lazy module without importing it', async () => {
    const lazy = jest.fn();
    const partial = defineCompositionRoot({ modules: [providing('memory', Store, { useValue: 1 }), lazy] });
    expect(thrown(() => partial.register()).code).toBe('INVALID_COMPOSITION');
    expect(isRegistered(Store)).toBe(false);
    expect(lazy).not.toHaveBeenCalled();
    root.register('test');
    expect(inject(Store)).toBe('memory');
  });

  test('that registers during a start that fails is undone with it, and so are its requires', async () => {
    await rejection(
      start({ modules: [{ name: 'm', register: () => root.register('test'), ready: fail(new Error('No')) }] }),
    );
    await rejection(root.start('broken'));
    log = [];
    await start();
    expect(isRegistered(Store)).toBe(false);
    expect(log).toEqual([]);
    root.register('test');
    expect(inject(Store)).toBe('memory');
  });

  test('verifies in a throwaway container, and builds nothing', async () => {
    register(Store, { useValue: 'mine' });
    inject(Store);
    await root.verify('production');
    await root.verify('preview');
    expect((await rejection(root.verify('broken'))).errors).toMatchObject([
      { code: 'MISSING_PROVIDER', path: ['Store'] },
    ]);
    expect(inject(Store)).toBe('mine');
    expect(log).toEqual(['common', 'common', 'common']);
  });

  test('stops what a module built while it was verified, and keeps a reset there to itself', async () => {
    const Pool = token('Pool', { useFactory: () => disposable(log, 'closed') });
    register(Store, { useValue: 'mine' });
    await defineCompositionRoot({ modules: [{ name: 'm', register: () => void (inject(Pool), reset()) }] }).verify();
    expect(inject(Store)).toBe('mine');
    expect(log).toEqual(['closed']);
  });

  test.each(['prod', undefined, 'constructor'])('refuses the profile %p', async (profile: any) => {
    const errors = [
      thrown(() => root.register(profile)),
      await rejection(root.verify(profile)),
      await rejection(root.start(profile)),
    ];
    expect(errors.map(({ code }) => code)).toEqual(Array(3).fill('INVALID_COMPOSITION'));
  });

  test('needs neither modules nor profiles', async () => {
    await defineCompositionRoot({}).start();
    expect(describeContainer().services).toEqual([]);
    await stop();
  });

  test.each([{ module: [] }, { modules: {} }, { profiles: [] }, { profiles: { test: undefined } }])(
    'is refused as %p',
    (definition: any) => {
      expect(thrown(() => defineCompositionRoot(definition)).code).toBe('INVALID_COMPOSITION');
    },
  );

  test('and a module refuse to require what is no key', () => {
    expect(thrown(() => defineCompositionRoot({ requires: [undefined] }))).toMatchObject({
      code: 'INVALID_KEY',
      path: ['the composition root'],
    });
    expect(thrown(() => defineModule({ name: 'm', requires: [undefined] }))).toMatchObject({
      code: 'INVALID_KEY',
      path: ['module m'],
    });
  });
});
