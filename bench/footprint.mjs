// What the core costs before it is used.
import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { inTurns, verdict } from './report.mjs';

function timeToLoad(type, names) {
  const loads = names.map((name) => (type === 'module' ? `await import('${name}');` : `require('${name}');`));
  const code = `const since = performance.now(); ${loads.join(' ')} const took = performance.now() - since; console.log(took);`;
  return () =>
    parseFloat(execFileSync(process.execPath, [`--input-type=${type}`], { input: code, encoding: 'utf8', env: {} }));
}

function size(contents) {
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: '.' },
    // Without this, the project's own paths would lead to the source, and not to the files that are published.
    tsconfigRaw: '{}',
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  return () => gzipSync(outputFiles[0].text).length;
}

export function footprint() {
  for (const type of ['commonjs', 'module']) {
    const times = inTurns(`Loading in a new process, as ${type}`, 'ms', 41, {
      portwire: timeToLoad(type, ['portwire']),
      tsyringe: timeToLoad(type, ['reflect-metadata', 'tsyringe']),
    });
    verdict('against tsyringe and the polyfill', times.portwire / times.tsyringe, { atMost: 1.25 });
  }
  const sizes = inTurns('A minified browser bundle, gzipped', 'bytes', 1, {
    'the four functions': size(`export { createInjectionToken, inject, register, reset } from 'portwire';`),
    'all of the core': size(`export * from 'portwire';`),
    'tsyringe and the polyfill': size(`import 'reflect-metadata/lite'; export { container } from 'tsyringe';`),
  });
  verdict('kB for the four functions', sizes['the four functions'] / 1000, { atMost: 16 });
}
