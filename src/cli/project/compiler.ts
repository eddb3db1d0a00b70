// Chooses the compiler that parses the user's source. The build has an alias from the package ts-morph to this file.
import type { ts as Compiler } from 'ts-morph';
import { fromApplication, installedVersion } from '../../peers/find.js';
import { CannotCheck } from '../cannot-check.js';

/** The first is an alias, under which a project can install a current ts-morph beside an older one. */
const PACKAGES = ['ts-morph-for-portwire', 'ts-morph', 'typescript', '@typescript/typescript6'];
const ALIASED = 'ts-morph-for-portwire@npm:ts-morph';
/** Before 5.0 the compiler cannot resolve imports as a bundler does. From 7.0 on it has no JavaScript API. */
const OLDEST = 5;
const NEWEST = 6;

function versionOf(compiler: Partial<typeof Compiler>): number {
  return compiler.createProgram ? Number(compiler.versionMajorMinor) : 0;
}

/** The first TypeScript 6 that is installed, or else the newest 5, since an older one takes newer syntax for an error. */
function chooseCompiler(): typeof Compiler {
  const found: string[] = [];
  let best: typeof Compiler | undefined;
  for (const name of PACKAGES) {
    const version = installedVersion(name);
    if (!version) continue;
    found.push(`${name} ${version}`);
    if (name === 'typescript' && parseInt(version) > NEWEST) continue;
    const loaded = (fromApplication(name) ?? module.require(name)) as typeof Compiler & { ts?: typeof Compiler };
    const compiler = loaded.ts ?? loaded;
    if (versionOf(compiler) >= NEWEST) return compiler;
    if (versionOf(compiler) >= (best ? versionOf(best) : OLDEST)) best = compiler;
  }
  if (best) return best;
  throw new CannotCheck(
    `To read your source, it needs ts-morph 18 or later, or typescript 5 or 6, and found ${found.join(' and ') || 'neither'}.\n` +
      `Install a compiler for it: npm install --save-dev ${installedVersion('ts-morph') ? ALIASED : 'ts-morph'}\n` +
      '@typescript/typescript6 serves too, but beside TypeScript 7 it takes over the command tsc.',
  );
}

// Each of the compiler's own exports is a getter, which is slow to read.
export const ts = { ...chooseCompiler() };
