// Next.js puts a copy of portwire into each server bundle, through the entry points of src/react-server.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, thrown } from '../../support';
import { useNextProcess } from './support';

useNextProcess();

const entries = readdirSync(join(ROOT, 'src/react-server'))
  .map((file) => file.replace(/\.ts$/, ''))
  .filter((name) => !['engine', 'once-per-process'].includes(name));
const entry = (name) => jest.requireActual<any>(`../../../src/react-server/${name}`);

test('with PORTWIRE_SHARED, a later bundle gets all that the first exports', () => {
  process.env.PORTWIRE_SHARED = '1';
  const originals = entries.map((name) => jest.requireActual<any>(name === 'index' ? 'portwire' : `portwire/${name}`));
  entries.forEach(entry);
  jest.resetModules();
  // Functions are equal only if they are the same.
  expect(entries.map((name) => ({ ...entry(name) }))).toEqual(originals.map((original) => ({ ...original })));
  expect(entry('events').EventBus).toBe(originals[entries.indexOf('events')].EventBus);
});

test('without PORTWIRE_SHARED, the error of a later bundle names it', () => {
  const offer = () => entry('next').requestScope(entry('index').defineCompositionRoot({}));
  offer();
  jest.resetModules();
  expect(thrown(offer)).toMatchObject({
    code: 'INVALID_COMPOSITION',
    message: expect.stringContaining('PORTWIRE_SHARED'),
  });
});
