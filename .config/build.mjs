// Builds dist/. Node runs one CommonJS build, which `import` reaches through thin wrappers, so that `import` and
// `require` share a container. Bundlers take dist/esm through the "module" condition, and can shake it.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'rolldown';
import { minifySync } from 'rolldown/utils';
import { writeSharedEntries } from './shared-entries.mjs';
import { shortenProperties } from './shorten.mjs';

const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

const entries = Object.entries(manifest.exports)
  .filter(([, target]) => target.require)
  .map(([, { require: commonjs, module }]) => {
    const name = commonjs.default.slice('./dist/'.length, -'.js'.length);
    return {
      name,
      source: `src/${name}.ts`,
      shakeable: !!module?.default,
      shared: module?.['react-server'],
      webpack: module?.webpack,
    };
  });
const inputOf = (list) => Object.fromEntries(list.map(({ name, source }) => [name, source]));
const isPackage = (id) => /^[^./]/.test(id) && !id.startsWith('src/');
// 'use client' stands in an entry point, where a directive is kept.
const common = { external: isPackage, tsconfig: 'tsconfig.json', checks: { moduleLevelDirective: false } };

/** Options that have every other file import `file` in the place of the package `name`. */
const substituting = (name, file, ...plugins) => ({
  external: (id, importer) => isPackage(id) && (id !== name || importer === resolve(file)),
  plugins: [{ name: 'substitute', resolveId: (id) => (id === name ? resolve(file) : undefined) }, ...plugins],
});

const IF_NO_POLYFILL = `if (!('getMetadata' in Reflect))`;
const AFTER_POLYFILL = 'export const firstGetMetadata = Reflect.getMetadata;';

/** CommonJS can leave the polyfill out where there is one. Its `require` must come before that of tsyringe. */
const conditionalPolyfill = {
  name: 'conditional-polyfill',
  load: (id) => (id === resolve('src/interop/polyfill.ts') ? AFTER_POLYFILL : undefined),
  intro: ({ imports }) => (imports.includes('tsyringe') ? `${IF_NO_POLYFILL} require('reflect-metadata/lite');` : ''),
};

/** These files have a second form for browsers or for Cloudflare Workers. The user's bundler chooses, by "imports" in package.json. */
const BY_PLATFORM = ['imported-storage', 'polyfill', 'under-node'];
const byPlatform = {
  name: 'by-platform',
  resolveId(id) {
    const name = BY_PLATFORM.find((each) => id.endsWith(`/${each}.js`));
    return name && { id: `#interop/${name}`, external: true };
  },
};

rmSync('dist', { recursive: true, force: true });
execFileSync(
  process.execPath,
  [
    require.resolve('typescript/bin/tsc'),
    '--noEmit',
    'false',
    '--emitDeclarationOnly',
    '--noCheck',
    '--outDir',
    'dist',
  ],
  { stdio: 'inherit' },
);
for (const path of ['dist/cli', 'dist/webpack-loader.d.ts']) rmSync(path, { recursive: true, force: true });

const { output } = await build({
  ...common,
  platform: 'node',
  input: inputOf(entries),
  ...substituting('react', 'src/integrations/find-react.ts', conditionalPolyfill),
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    comments: false,
    chunkFileNames: '[name].js',
    // One file, so that it loads fast and no hot call crosses a module's boundary.
    codeSplitting: {
      groups: [
        { name: 'core', test: /src[\\/](interop|container|features|async|shutdown|scope|lifecycle|composition)[\\/]/ },
      ],
    },
  },
});
for (const { name, exports } of output.filter((chunk) => chunk.isEntry)) {
  const file = `./${name.split('/').pop()}.js`;
  writeFileSync(`dist/${name}.mjs`, `export { ${exports.join(', ')} } from '${file}';\n`);
  writeFileSync(`dist/${name}.d.mts`, `export * from '${file}';\n`);
  const { webpack } = entries.find((entry) => entry.name === name);
  if (webpack) writeFileSync(webpack, `export { ${exports.join(', ')} } from '../../webpack-loader.js!${file}';\n`);
}

await build({
  ...common,
  platform: 'node',
  input: 'src/webpack-loader.ts',
  output: { dir: 'dist', format: 'cjs', strict: true },
});

await build({
  ...common,
  platform: 'neutral',
  input: {
    ...inputOf(entries.filter(({ shakeable }) => shakeable)),
    ...Object.fromEntries(
      [...BY_PLATFORM, 'browser/under-node', 'workerd/imported-storage', 'once-per-process'].map((name) => [
        `interop/${name}`,
        `src/interop/${name}.ts`,
      ]),
    ),
  },
  plugins: [byPlatform],
  output: {
    dir: 'dist/esm',
    format: 'esm',
    preserveModules: true,
    preserveModulesRoot: 'src',
    entryFileNames: '[name].mjs',
  },
});

shortenProperties('dist/esm');
writeSharedEntries(entries, output, manifest.version);

// With the polyfill's code in it, licence and all, a browser bundle needs no wrapper for a CommonJS file. That is not for
// servers: their bundles may leave tsyringe outside, and its import would then come before this code.
const polyfill = readFileSync(require.resolve('reflect-metadata/lite'), 'utf8');
const [licence] = polyfill.match(/\/\*![^]*?\*\//);
const { code } = minifySync('polyfill.mjs', `${IF_NO_POLYFILL} (function () {\n${polyfill}\n})();\n${AFTER_POLYFILL}`);
writeFileSync('dist/esm/interop/browser/polyfill.mjs', `${licence}\n${code}\n`);

await build({
  ...common,
  platform: 'node',
  input: 'src/cli/main.ts',
  preserveEntrySignatures: 'allow-extension',
  ...substituting('ts-morph', 'src/cli/compiler.ts'),
  output: {
    dir: 'dist/cli',
    format: 'cjs',
    strict: true,
    // A name from another file of the build is read through a getter each time, which slows the interpreter.
    codeSplitting: {
      includeDependenciesRecursively: false,
      groups: [{ name: 'checker', test: /src[\\/](?!cli[\\/](main|cannot-check|output))/ }],
    },
    postBanner: ({ isEntry }) => (isEntry ? '#!/usr/bin/env node' : ''),
  },
});
chmodSync('dist/cli/main.js', 0o755);
