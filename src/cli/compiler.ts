// Chooses the compiler that parses the user's source. The build puts this file in the place of the package ts-morph.
import type { ts as Compiler } from 'ts-morph';
import { fromApplication, installedVersion, peerFailed } from '../peer.js';
import { CannotCheck } from './cannot-check.js';

/** A name under which a project can install a current ts-morph beside the older one that it holds. */
const ALIAS = 'ts-morph-for-portwire';
/** Before 5.0 the compiler cannot resolve imports as a bundler does. From 7.0 on it has no JavaScript API. */
const OLDEST = 5;
const NEWEST = 6;

function versionOf(compiler: Partial<typeof Compiler>): number {
  return compiler.createProgram ? Number(compiler.versionMajorMinor) : 0;
}

/** The newest compiler that is installed, since an older one takes newer syntax for an error. */
function chooseCompiler(): typeof Compiler {
  const found: string[] = [];
  let best: typeof Compiler | undefined;
  let absence: unknown;
  for (const name of [ALIAS, 'ts-morph', 'typescript']) {
    const version = installedVersion(name);
    if (version) found.push(`${name} ${version}`);
    if (name === 'typescript' && parseInt(version ?? '') > NEWEST) continue;
    try {
      const loaded = (fromApplication(name) ?? module.require(name)) as typeof Compiler & { ts?: typeof Compiler };
      const compiler = loaded.ts ?? loaded;
      if (versionOf(compiler) >= NEWEST) return compiler;
      if (versionOf(compiler) >= (best ? versionOf(best) : OLDEST)) best = compiler;
    } catch (error) {
      if ((error as { code?: string }).code !== 'MODULE_NOT_FOUND') throw error;
      if (name === 'ts-morph') absence = error;
    }
  }
  if (best) return best;
  if (absence) throw peerFailed(absence, 'ts-morph', `portwire ${command()}`, '--save-dev ');
  throw new CannotCheck(
    `portwire ${command()} needs ts-morph 18 or later, or typescript 5 or 6, and found ${found.join(' and ')}.\n` +
      `Install a newer one beside it: npm install --save-dev ${ALIAS}@npm:ts-morph@28`,
  );
}

function command(): string {
  return process.argv.find((word) => /^(check|why|env|graph)$/.test(word)) ?? 'check';
}

// Each of the compiler's own exports is a getter, which is slow to read.
export const ts = { ...chooseCompiler() };
