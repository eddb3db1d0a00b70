import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createInjectionToken, inject, register, reset, start } from 'portwire';
import {
  Config,
  configModule,
  createConfigToken,
  fromFile,
  fromFolder,
  fromFunction,
  fromObject,
} from 'portwire/config';
import { z } from 'zod';
import { folder, rejection, thrown, write } from '../support';
import { configure, env, everything, file, read } from './config-support';

beforeEach(reset);

const encodings = {
  plain: (text) => text,
  'with a byte-order mark and CRLF': (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
  'as UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
};

describe('a YAML file', () => {
  const yaml = `---\nbase: &base\n  host: Café # why\ndb:\n  <<: *base\n  port: 5432\ncountry: no\nday: 2020-01-01\nlist:\n  - \${HOME}\n`;

  test.each(Object.keys(encodings))('is read when saved %s', (how) => {
    for (const name of ['app.yaml', 'app.YML', '.env.yaml'])
      expect(configure(file(name, encodings[how](yaml))).get()).toEqual({
        base: { host: 'Café' },
        db: { host: 'Café', port: 5432 },
        country: 'no',
        day: '2020-01-01',
        list: ['${HOME}'],
      });
  });

  test('may end its lines with CR alone', () => {
    expect(configure(file('a.yaml', 'a:\r  b: 1\r')).get()).toEqual({ a: { b: 1 } });
  });

  test('may hold only a comment, or have any name if its format is stated', () => {
    expect(configure(file('a.yaml', '# none'), file('settings', 'a: 1', { format: 'yaml' })).get()).toEqual({ a: 1 });
  });

  test('named .env.yaml, with only variables, gives variables', () => {
    expect(configure(file('.env.yaml', 'DB__HOST: db')).get()).toEqual({ db: { host: 'db' } });
  });

  test('changes no prototype', () => {
    const settings: any = configure(file('a.yaml', '__proto__:\n  polluted: 1')).get();
    expect(settings.polluted).toBeUndefined();
  });

  const bomb = Array.from({ length: 30 }, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]`).join('\n');
  test.each(
    [
      ['a: 1\nkey: "hunter2', 'a.yaml:2 is not valid YAML: a quote'],
      ['a:\n\tkey: hunter2', 'a.yaml:2 is not valid YAML: tab as indent'],
      ['key: hunter2\nkey: hunter2', 'a.yaml:2 is not valid YAML: the key is repeated'],
      ['key: *hunter2', 'a.yaml:1 is not valid YAML: a value that begins with *'],
      ['key: !hunter2', 'a.yaml:1 is not valid YAML: the tag is unknown'],
      ['key: {{ hunter2 }}', 'a.yaml:1 is not valid YAML: a key must be text'],
      ['a: 1\n---\nkey: hunter2', 'a.yaml:2 is not valid YAML: a second document'],
      ['\n- hunter2', 'a.yaml:2 is not a YAML object'],
      ['KEY=hunter2', 'a.yaml:1 is not a YAML object'],
      [`a0: &a0 hunter2\n${bomb}`, 'too many aliases'],
      ['a: &a [*a]', 'nested deeper than 100'],
      [`a: ${'['.repeat(100)}${']'.repeat(100)}`, 'nested deeper than 100'],
      [`a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, 'nested deeper than 100'],
      [Buffer.from('key: hunter2é', 'latin1'), 'a.yaml:1 is not valid UTF-8'],
    ].map(([content, problem]) => ({ content, problem })),
  )('is refused: $problem', ({ content, problem }) => {
    const error = thrown(() => configure(file('a.yaml', content)));
    expect(error).toMatchObject({ code: 'INVALID_CONFIG', message: expect.stringContaining(problem as string) });
    expect(everything(error)).not.toContain('hunter2');
  });
});

test('an unknown format is refused by name', () => {
  expect(thrown(() => fromFile('app.conf', { format: 'toml' as any })).message).toContain(
    'The format toml of app.conf',
  );
});

test('what is no source is refused', () => {
  expect(thrown(() => configModule({ sources: [fromObject({}), (() => ({})) as any] })).message).toContain(
    'Item 1 of the sources is not a source',
  );
});

describe('a folder', () => {
  test.each(Object.keys(encodings))('gives a setting for each file, saved %s', (how) => {
    const files = { DB__PASSWORD: 'Café\n', 'api-key': ' a ', 'db.user': 'me', empty: '' };
    const path = folder(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, encodings[how](text)])));
    expect(configure(fromFolder(path)).get()).toEqual({ db: { password: 'Café', user: 'me' }, apiKey: ' a ' });
  });

  test('is read as Kubernetes mounts it, and again after a rotation', () => {
    const path = folder({ '..2020/tls.crt': 'one\ntwo\n', 'kubernetes.io/token': 'other' });
    symlinkSync('..2020', join(path, '..data'));
    symlinkSync('..data/tls.crt', join(path, 'tls.crt'));
    expect(read(z.object({ 'tls.crt': z.string() }), fromFolder(path))).toEqual({ 'tls.crt': 'one\ntwo' });
    write(path, { '..2020/tls.crt': 'new' });
    inject(Config).reload();
    expect(inject(Config).get()).toEqual({ tls: { crt: 'new' } });
  });

  test('with a prefix, opens no other file', () => {
    const path = folder({ app_key: 'a', keystore: Buffer.from([0xc3, 0x28]) });
    expect(configure(fromFolder(path, { prefix: 'app' })).get()).toEqual({ key: 'a' });
    expect(thrown(() => configure(fromFolder(path))).message).toContain('keystore:1 is not valid UTF-8');
  });

  test('refuses a file over the limit, and a link to nothing', () => {
    expect(thrown(() => configure(fromFolder(folder({ big: 'a'.repeat(10 * 2 ** 20 + 1) })))).message).toContain(
      '10 MB',
    );
    const path = folder();
    symlinkSync('gone', join(path, 'key'));
    expect(thrown(() => configure(fromFolder(path))).message).toContain('key is a link to nothing');
  });

  test('may be missing only if it is optional', () => {
    expect(configure(fromFolder('no-such', { optional: true })).get()).toEqual({});
    expect(thrown(() => configure(fromFolder('no-such'))).message).toContain('There is no folder no-such');
    expect(thrown(() => configure(fromFolder(__filename, { optional: true }))).message).toContain('ENOTDIR');
  });
});

describe('a function', () => {
  const startWith = (...sources) => start({ modules: [configModule({ sources })] });

  test('is awaited by start before a service needs it, and keeps its place among the layers', async () => {
    const Db = createConfigToken('Db', z.object({ host: z.string(), password: z.string(), pool: z.number() }), {
      path: 'db',
    });
    const Vault = createInjectionToken('Vault', {
      useValue: { db: { host: 'vault', pool: 1 }, DB__PASSWORD: 'secret' },
    });
    const Pool = createInjectionToken('Pool');
    const vault = fromFunction('the vault', async () => {
      await new Promise((resolve) => setTimeout(resolve));
      return inject(Vault);
    });
    await start({
      modules: [
        configModule({ sources: [fromObject({ db: { password: 'none' } }), vault, env({ DB__HOST: 'env' })] }),
        { name: 'db', register: () => register(Pool, { useAsyncFactory: async () => inject(Db) }) },
      ],
    });
    expect(inject(Pool)).toEqual({ host: 'env', password: 'secret', pool: 1 });
  });

  test('is called again by reload, unless it was async', async () => {
    let calls = 0;
    await startWith(
      fromFunction('now', () => ({ now: ++calls })),
      fromFunction('later', async () => ({ later: ++calls })),
    );
    expect(inject(Config).get()).toEqual({ now: 1, later: 2 });
    inject(Config).reload();
    expect(inject(Config).get()).toEqual({ now: 3, later: 2 });
  });

  test('is never passed over before start', () => {
    expect(thrown(() => configure(fromFunction('the vault', async () => ({})))).code).toBe('NOT_STARTED');
  });

  test.each([
    ['The function of the vault failed: access denied', () => Promise.reject(new Error('access denied'))],
    ['The function of the vault could not parse its settings', async () => JSON.parse('hunter2')],
    ['The function of the vault gave no plain object', async () => 'hunter2'],
    ['the vault is nested deeper than 100', () => JSON.parse(`${'{"a":'.repeat(101)}1${'}'.repeat(101)}`)],
  ])('fails the start: %s', async (problem, give) => {
    const error = await rejection(startWith(fromFunction('the vault', give)));
    expect(error).toMatchObject({ code: 'INVALID_CONFIG', message: expect.stringContaining(problem) });
    expect(everything(error)).not.toContain('hunter2');
  });
});

test.each(['app-', 'app.'])('the prefix of a folder may be %s', (prefix) => {
  expect(configure(fromFolder(folder({ [`${prefix}key`]: 'a', other: 'b' }), { prefix })).get()).toEqual({ key: 'a' });
});

test("a key in capitals of a function's answer is a variable also where its value is a number", async () => {
  const sources = [fromObject({ dbPort: 1 }), fromFunction('the vault', () => ({ DB_PORT: 5 }))];
  await start({ modules: [configModule({ sources })] });
  expect(inject(Config).get()).toEqual({ dbPort: 5 });
});
