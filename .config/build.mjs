// Builds dist/. Node runs one CommonJS build, which `import` reaches through thin wrappers, so that `import` and
// `require` share a container. Bundlers take dist/esm through the "module" condition, and can shake it.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'rolldown';

const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

const entries = Object.entries(manifest.exports)
  .filter(([, target]) => target.require)
  .map(([, { require: commonjs, module }]) => {
    const name = commonjs.default.slice('./dist/'.length, -'.js'.length);
    return { name, source: `src/${name}.ts`, shakeable: !!module };
  });
const inputOf = (list) => Object.fromEntries(list.map(({ name, source }) => [name, source]));
const common = { external: (id) => /^[^./]/.test(id) && !id.startsWith('src/'), tsconfig: 'tsconfig.json' };

/** React is the one peer that is imported at the top of a file, where Node's own error would give no remedy. */
const explainMissingReact = {
  name: 'explain-missing-react',
  intro: ({ imports }) =>
    imports.includes('react')
      ? `try { require('react'); } catch (cause) {
  if (cause.code !== 'MODULE_NOT_FOUND') throw cause;
  throw new Error('portwire/react needs the package react.\\nInstall it: npm install react', { cause });
}`
      : '',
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
rmSync('dist/cli', { recursive: true, force: true });

const { output } = await build({
  ...common,
  platform: 'node',
  input: inputOf(entries),
  plugins: [explainMissingReact],
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    comments: false,
    chunkFileNames: '[name].js',
    // One file, so that it loads fast and no hot call crosses a module's boundary.
    codeSplitting: { groups: [{ name: 'core', test: /src[\\/](container|scope|lifecycle|composition)[\\/]/ }] },
  },
});
for (const { name, exports } of output.filter((chunk) => chunk.isEntry)) {
  const file = `./${name.split('/').pop()}.js`;
  writeFileSync(`dist/${name}.mjs`, `export { ${exports.join(', ')} } from '${file}';\n`);
  writeFileSync(`dist/${name}.d.mts`, `export * from '${file}';\n`);
}

await build({
  ...common,
  platform: 'neutral',
  input: inputOf(entries.filter(({ shakeable }) => shakeable)),
  output: {
    dir: 'dist/esm',
    format: 'esm',
    preserveModules: true,
    preserveModulesRoot: 'src',
    entryFileNames: '[name].mjs',
  },
});

await build({
  ...common,
  platform: 'node',
  input: 'src/cli/main.ts',
  output: {
    dir: 'dist/cli',
    format: 'cjs',
    strict: true,
    postBanner: ({ isEntry }) => (isEntry ? '#!/usr/bin/env node' : ''),
  },
});
chmodSync('dist/cli/main.js', 0o755);
