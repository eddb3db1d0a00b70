import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { inject, reset } from 'portwire';
import { configModule, createConfigToken, fromFile, fromObject } from 'portwire/config';
import { z } from 'zod';
import { collect, fail, folder, thrown, write } from '../support';
import { configure, env, file } from './support';

beforeEach(reset);

describe('layers', () => {
  test('merge deeply, later wins, arrays are replaced, and an empty variable is unset', () => {
    const config = configure(
      fromObject({ db: { host: 'a', pool: 1, name: 'kept' }, list: [1, 2], flag: true }),
      file('app.json', { db: { host: 'b' }, list: [3], flag: null }),
      env({ DB__POOL: '2', DB__NAME: '' }),
      fromObject({ list: undefined }),
      fromFile('no-such-file.json', { optional: true }),
    );
    expect(config.get()).toEqual({ db: { host: 'b', pool: '2', name: 'kept' }, list: [3], flag: null });
    expect(config.get('db.port', 5432)).toBe(5432);
    expect(config.get('flag', 1)).toBeNull();
    expect(config.scope('db').get('host')).toBe('b');
    expect(config.get(['list', '0'])).toBe(3);
  });

  test('keep the written spelling of a key, and keep apart written keys that only look alike', () => {
    expect(
      configure(env({ API_URL: 'env' }), fromObject({ apiURL: 'object', a_b: 1 }), fromObject({ aB: 2 })).get(),
    ).toEqual({ apiURL: 'object', a_b: 1, aB: 2 });
  });

  test('settle variables that collide the same way in any order', () => {
    const variables = Object.entries({
      http_proxy: 'lower',
      HTTP_PROXY: 'upper',
      DB: 'flat',
      DB__HOST: 'nested',
      __CF_X: 'odd',
    });
    for (const order of [variables, variables.toReversed()]) {
      expect(configure(env(Object.fromEntries(order))).get()).toEqual({
        httpProxy: 'upper',
        db: { host: 'nested' },
        __cfX: 'odd',
      });
    }
  });

  test('change no prototype', () => {
    const hostile = '{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}';
    const config = configure(
      file('a.json', hostile),
      file('.env', '__proto__=1\nCONSTRUCTOR__PROTOTYPE__POLLUTED=1'),
      fromObject(JSON.parse(hostile)),
    );
    config.scope('__proto__').set(JSON.parse(hostile));
    for (const object of [{}, config.get(), inject(createConfigToken('All', z.any()))] as any[])
      expect(object.polluted).toBeUndefined();
    expect(config.get('__proto__.polluted')).toBe(1);
    expect(config.get('toString')).toBeUndefined();
  });

  test('change by set and reload, which tell the listeners of the scopes that changed', () => {
    const path = folder({ 'app.json': { db: { host: 'a' }, port: 1 } });
    const config = configure(fromFile(pathToFileURL(join(path, 'app.json'))));
    const [onDb, onAny] = [jest.fn(), jest.fn()];
    config.scope('db').onChange(onDb);
    const end = config.onChange(onAny);
    config.set({ port: 2 });
    config.reload();
    end();
    write(path, { 'app.json': { db: { host: 'b' }, port: 3 } });
    config.reload();
    config.scope('db').set({ pool: 1 });
    expect(config.get()).toEqual({ db: { host: 'b', pool: 1 }, port: 2 });
    expect(onDb).toHaveBeenCalledTimes(2);
    expect(onAny).toHaveBeenCalledTimes(1);

    write(path, { 'app.json': '{ "db": ' });
    expect(thrown(() => config.reload()).code).toBe('INVALID_CONFIG');
    expect(config.get('db.host')).toBe('b');
  });

  test('tell every listener, and then throw what they threw', () => {
    const config = configure();
    config.onChange(fail('first'));
    expect(thrown(() => config.set({ a: 1 }))).toBe('first');
    config.onChange(fail('second'));
    expect(thrown(() => config.set({ a: 2 })).errors).toEqual(['first', 'second']);
  });
});

test('what is no source is refused', () => {
  expect(thrown(() => configModule({ sources: [fromObject({}), (() => ({})) as any] })).message).toContain(
    'Item 1 of the sources is not a source',
  );
});

describe('set', () => {
  test('lets go of a value that it has replaced', async () => {
    const config = configure();
    const old = ((secret) => (config.set({ db: { user: 'orders', secret } }), new WeakRef(secret)))(new Date());
    config.set({ db: { secret: 'new' } });
    await collect(old);
    expect(old.deref()).toBeUndefined();
    expect(config.get('db')).toEqual({ user: 'orders', secret: 'new' });
  });

  test('gives the same settings after a reload, whatever was set before', () => {
    const key = fc.constantFrom('a', 'b');
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 2 }, fc.nat(9), fc.dictionary(key, tie('value'))),
    }));
    const change = fc.tuple(fc.constantFrom('', 'a', 'a.b', 'list.0', 'list.1', 'list.2'), fc.dictionary(key, value));
    const property = fc.property(fc.array(change, { maxLength: 12 }), (changes) => {
      const config = configure(fromObject({ a: { a: 1, b: { a: 2 } }, list: [{ a: 3 }] }));
      for (const [path, settings] of changes)
        if (path !== 'list.2' || config.get('list.1')) config.scope(path).set(settings);
      const before = config.get();
      config.reload();
      expect(config.get()).toEqual(before);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
