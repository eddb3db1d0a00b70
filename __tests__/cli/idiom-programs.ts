// Each idiom as two programs, the sound one and its broken twin, in folders that are named by their index.
import { CAUGHT, HEAD, idioms, PORTS } from './idioms';
import { requestIdioms } from './request-idioms';
import { settingIdioms } from './setting-idioms';

export const programs = Object.entries({ ...idioms, ...settingIdioms, ...requestIdioms })
  .flatMap(([group, members]) =>
    Object.entries<any>(members).flatMap(([name, source]) =>
      [false, true].map((isBroken) => {
        const given = typeof source === 'string' ? { 'main.ts': source } : source;
        const files = Object.entries<any>({ ...given, 'main.ts': HEAD + given['main.ts'], 'ports.ts': PORTS }).map(
          ([file, text]) => [
            file,
            typeof text === 'string' ? text.replace(/«([^¦»]*)¦?([^»]*)»/g, isBroken ? '$2' : '$1') : text,
          ],
        );
        const notes = group === CAUGHT ? ['note MISSING_PROVIDER'] : [];
        return { notes, name: `${group}: ${name}`, servesRequests: group in requestIdioms, isBroken, files };
      }),
    ),
  )
  .map((program, index) => ({ ...program, index }));

export const sourcesOf = (some) =>
  Object.fromEntries(some.flatMap(({ files, index }) => files.map(([name, text]) => [`${index}/${name}`, text])));

/** The errors and the notes of one program. */
export const faultsOf = (findings, index) =>
  findings.filter(({ file, severity }) => file.startsWith(`${index}/`) && severity !== 'warning');
