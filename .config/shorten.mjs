// Shortens the names of the engine's private properties in the build for bundlers, whose minifiers cannot know that this
// is safe. A name belongs here only if no public or foreign object has it, and no string spells it but before `in`.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { transformSync } from 'esbuild';

const NAMES = `
  admit assertRegistrable beforeBuild beforeSharedChange binding bindings bridge cacheBlockers child constructOutside container context contextStorage debug
  decoratedAs depth enclosingSingleton extensions fallback fallbackTask frames gate global hintFor implicit index injectAgain injected
  injectedBy installed intercept key kind lazyNeeds lostScopeHint mayInjectUnstarted mirrored needs onAdd onChange
  onLaterNeed owner ownerDepth plainClass raw recipe record recordFor recorders records ref replaced seen singletons site slot slots
  source standIn status task transient transients tsyringeKey uses watch wrap`;

export function shortenProperties(folder) {
  const mangleProps = new RegExp(`^(${NAMES.trim().split(/\s+/).join('|')})$`);
  const files = readdirSync(folder, { recursive: true }).filter(
    (file) => file.endsWith('.mjs') && !/^(host|integrations)/.test(file),
  );
  let mangleCache = {};
  // The first files get the shortest names, and every bundle has the core.
  const isCore = (file) => file.startsWith('container');
  for (const file of files.sort().sort((a, b) => isCore(b) - isCore(a))) {
    const result = transformSync(readFileSync(`${folder}/${file}`, 'utf8'), {
      mangleProps,
      mangleCache,
      mangleQuoted: true,
    });
    mangleCache = result.mangleCache;
    writeFileSync(`${folder}/${file}`, result.code);
  }
}
