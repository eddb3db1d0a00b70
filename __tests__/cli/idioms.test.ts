// The verdict on each idiom, and on the broken twins that serve requests, whose faults rules.test.ts does not have.
// e2e/cli/idioms.test.ts runs every idiom and every twin, and compares the codes.
import { folder } from '../support';
import { faultsOf, programs, sourcesOf } from './idiom-programs';
import { brief, check, LISTED } from './support';

const sound = programs.filter(({ isBroken }) => !isBroken);
const twins = programs.filter(({ isBroken, servesRequests }) => isBroken && servesRequests);

let findings;
beforeAll(async () => {
  ({ findings } = await check(folder({ ...LISTED, ...sourcesOf([...sound, ...twins]) })));
});

test.each(sound)('$name: there is no error, and a note only on a caught failure', ({ index, notes }) => {
  expect(faultsOf(findings, index).map(brief)).toEqual(notes.map((note) => expect.stringContaining(note)));
});

test.each(twins)('$name: its twin has errors of one code', ({ index }) => {
  const errors = faultsOf(findings, index).filter(({ severity }) => severity === 'error');
  expect([...new Set(errors.map(({ code }) => code))]).toHaveLength(1);
});
