import { reset } from 'portwire';
import { fromFile, fromObject } from 'portwire/config';
import { z } from 'zod';
import { folder, thrown } from '../support';
import { configure, env, everything, file, read } from './support';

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

describe('a file', () => {
  const dotenv = `# comment\nexport NAME=Café # why\nHASH="a#b"\nEQUALS=a=b\nQUOTED='  x '\nLINES="one\ntwo"\nDB__HOST = h\n`;
  const json = `// comment\n{\n"name": "Café", /* why */ "hash": "a#b", "equals": "a=b",\n"quoted": "  x ", "lines": "one\\ntwo", "db": { "host": "h", },\n}`;
  const saved = {
    plain: (text) => text,
    'with a byte-order mark': (text) => `\uFEFF${text}`,
    'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
    'by PowerShell': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'as big-endian UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  };

  test.each(Object.keys(saved))('saved %s gives the same settings', (how) => {
    for (const name of ['.env', '.env.local', 'prod.ENV', 'app.JSON', 'app.jsonc', '.env.json']) {
      expect(configure(file(name, saved[how](/json/i.test(name) ? json : dotenv))).get()).toEqual({
        name: 'Café',
        hash: 'a#b',
        equals: 'a=b',
        quoted: '  x ',
        lines: 'one\ntwo',
        db: { host: 'h' },
      });
    }
  });

  test('may be empty, or have any name if its format is stated', () => {
    expect(
      configure(
        file('a.json', ''),
        file('b.json', '// nothing'),
        file('settings', 'APP_A=1', { format: 'env', prefix: 'APP' }),
      ).get(),
    ).toEqual({ a: '1' });
    expect(thrown(() => fromFile('app.toml')).message).toContain('does not tell its format');
  });

  test.each(
    [
      ['.env', Buffer.from('A=1\r\nKEY=hunter2é', 'latin1'), '.env:2 is not valid UTF-8 text'],
      ['.env', Buffer.from('KEY=hunter2', 'utf16le'), '.env:1 is not valid UTF-8 text'],
      ['a.json', '{\n"a": 1\n"key": "hunter2" }', 'a.json:3 is not valid JSON: comma expected'],
      ['a.json', '{\n"key": hunter2 }', 'a.json:2 is not valid JSON'],
      ['a.json', '{ "key": "C:\\hunter2" }', 'a.json:1 is not valid JSON: invalid escape character'],
      ['a.json', '\n["hunter2"]', 'a.json:2 is not a JSON object'],
      ['a.json', `{"a":${'['.repeat(1e6)}`, 'a.json:1 is nested deeper than 100'],
      ['.env', `${'A__'.repeat(100)}A=hunter2`, 'is nested deeper than 100'],
      ['.env', 'A'.repeat(10 * 2 ** 20 + 1), '.env is larger than 10 MB'],
    ].map(([name, content, problem]) => ({ name, content, problem })),
  )('that cannot be read for certain is refused: $problem', ({ name, content, problem }) => {
    const error = thrown(() => configure(file(name, content)));
    expect(error).toMatchObject({ code: 'INVALID_CONFIG', message: expect.stringContaining(problem as string) });
    expect(everything(error)).not.toContain('hunter2');
  });

  test('is read up to the limits', () => {
    expect(configure(file('a.json', `${'{"a":'.repeat(100)}1${'}'.repeat(100)}`)).get(Array(100).fill('a'))).toBe(1);
    expect(configure(file('.env', `${'\n'.repeat(10 * 2 ** 20 - 5)}#\nA=1`)).get('a')).toBe('1');
    const gap = '\n'.repeat(300);
    expect(configure(file('.env', `A=1${gap}B="x${gap}y"${gap}C=3`)).get()).toEqual({ a: '1', b: `x${gap}y`, c: '3' });
  });

  test('that is missing or is a folder is named, and so is an object that holds itself', () => {
    const loop: any = {};
    loop.list = [loop];
    expect(thrown(() => configure(fromFile('no-such.json'))).message).toContain('There is no file no-such.json');
    expect(thrown(() => configure(fromFile(folder(), { format: 'env', optional: true }))).message).toContain('EISDIR');
    expect(thrown(() => configure(fromObject(loop))).message).toContain('nested deeper');
    expect(thrown(() => fromObject([])).code).toBe('INVALID_CONFIG');
  });
});

describe('an integer that a number cannot hold keeps its digits', () => {
  const ID = '912345678901234567';
  const expected = { id: ID, ids: [`-${ID}`, 1e20, 1.5], [ID]: `"${ID}` };
  const json = `{ "id": ${ID}, "ids": [-${ID}, 100000000000000000000, 1.50000000000000000], "${ID}": "\\"${ID}" }`;

  test.each([
    ['app.json', json],
    ['app.jsonc', `// A " and a /*\n${json}`],
    ['app.yaml', `id: ${ID}\nids: [-${ID}, 100000000000000000000, 1.5]\n${ID}: '"${ID}'`],
  ])('in %s', (name, text) => expect(configure(file(name, text)).get()).toEqual(expected));

  test("in a variable's JSON, where a number is refused", () => {
    expect(read(z.object({ ids: z.array(z.string()) }), env({ IDS: `[${ID}]` }))).toEqual({ ids: [ID] });
    expect(() => read(z.object({ ids: z.array(z.number()) }), env({ IDS: `[${ID}]` }))).toThrow('expected a number');
  });
});

test.each(['LOG_STREAM', 'LOG_TOKENS'])('%s does not make the parser print a YAML file, and stays set', (name) => {
  const printers = [jest.spyOn(console, 'log').mockImplementation(), jest.spyOn(console, 'dir').mockImplementation()];
  process.env[name] = 'stdout';
  try {
    expect(configure(file('app.yaml', 'password: hunter2')).get('password')).toBe('hunter2');
    expect(process.env[name]).toBe('stdout');
  } finally {
    Reflect.deleteProperty(process.env, name);
  }
  for (const printer of printers) expect(printer).not.toHaveBeenCalled();
});
