// Writes the entry points that a bundler takes under the condition "react-server". See src/interop/once-per-process.ts.
import { mkdirSync, writeFileSync } from 'node:fs';

/** These import the engine's files and not the package, so all three must come from the same bundle. */
const ENGINE = ['index', 'testing/index', 'tsyringe'];

/** `chunks` are those of the CommonJS build, which know the names that each entry point exports. */
export function writeSharedEntries(entries, chunks, version) {
  mkdirSync('dist/esm/shared');
  for (const entry of entries.filter(({ shared }) => shared)) {
    const group = ENGINE.includes(entry.name) ? entries.filter(({ name }) => ENGINE.includes(name)) : [entry];
    const imports = group.map(
      ({ name, shakeable }, i) => `import * as own${i} from '${shakeable ? `../${name}.mjs` : `#${name}`}';\n`,
    );
    const { exports } = chunks.find(({ name, isEntry }) => isEntry && name === entry.name);
    const first = `oncePerProcess('portwire@${version}/${group[0].name}', [${group.map((_, i) => `own${i}`).join(', ')}])`;
    writeFileSync(
      entry.shared,
      `import { oncePerProcess } from '../interop/once-per-process.mjs';\n${imports.join('')}` +
        `export const { ${exports.join(', ')} } = ${first}[${group.indexOf(entry)}];\n`,
    );
  }
}
