import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folder, output, ROOT } from '../support';

export const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
export const ENTRIES = Object.keys(manifest.exports)
  .filter((path) => path !== './package.json')
  .map((path) => `portwire${path.slice(1)}`);
export const fixture = (name) => readFileSync(join(ROOT, 'e2e/fixtures', name), 'utf8');
export const npm = (cwd, ...args) => output('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd });
export const node = (cwd, ...args) => output(process.execPath, args, { cwd });

/** Packs a copy without scripts: `prepare` would build again, under the feet of other tests. */
export async function pack() {
  const copy = folder({ 'package.json': { ...manifest, scripts: {} } });
  for (const name of [...manifest.files, 'README.md', 'LICENSE'])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  return join(copy, await npm(copy, 'pack', '--silent'));
}

/** A project outside the checkout, with these packages and no others. */
export async function projectWith(...packages) {
  const cwd = folder({ 'package.json': { name: 'user', private: true }, 'smoke.mjs': fixture('smoke.mjs') });
  await npm(cwd, 'install', ...packages);
  return cwd;
}

export const STRICT = { strict: true, noEmit: true, target: 'es2020', lib: ['es2020'], types: [], skipLibCheck: false };

/** The npm package that holds Node itself for this machine. */
export const NODE = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
