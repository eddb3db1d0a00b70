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

test.each(entries)('with PORTWIRE_SHARED, a later bundle gets all that the first exports from %s', (name) => {
  process.env.PORTWIRE_SHARED = '1';
  const first = jest.requireActual<any>(name === 'index' ? 'portwire' : `portwire/${name}`);
  entry(name);
  jest.resetModules();
  const later = entry(name);
  expect(Object.keys(later).sort()).toEqual(Object.keys(first).sort());
  for (const key of Object.keys(first)) expect(later[key]).toBe(first[key]);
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
