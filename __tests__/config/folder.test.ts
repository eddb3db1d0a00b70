import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { inject, reset } from 'portwire';
import { Config, fromFolder } from 'portwire/config';
import { z } from 'zod';
import { folder, thrown, write } from '../support';
import { configure, read } from './support';

beforeEach(reset);

const encodings = {
  plain: (text) => text,
  'with a byte-order mark and CRLF': (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
  'as UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
};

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

test.each(['app-', 'app.'])('the prefix of a folder may be %s', (prefix) => {
  expect(configure(fromFolder(folder({ [`${prefix}key`]: 'a', other: 'b' }), { prefix })).get()).toEqual({ key: 'a' });
});
