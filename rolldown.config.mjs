// "The build" in docs/contributing/architecture.md says who loads which output.
import { chmodSync, cpSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { defineConfig } from 'rolldown';

const sources = (...names) => Object.fromEntries(names.flat().map((name) => [name, `src/${name}.ts`]));
const INTEGRATIONS = ['express', 'fastify', 'hono', 'lambda', 'next', 'node', 'react'];
const ENTRIES = [
  ...['index', 'tsyringe', 'testing/index', 'config/index', 'logging/index', 'events/index'],
  ...INTEGRATIONS.map((name) => `integrations/${name}/index`),
];
const REACT_SERVER = readdirSync('src/react-server').map((file) => `react-server/${file.replace('.ts', '')}`);

/** What stays an import. Any other package would be copied into the output. */
const PACKAGES = /^(portwire|tsyringe|reflect-metadata|dotenv|jsonc-parser|yaml|pino|react|next|@dagrejs)(\/|$)|^node:/;
/** The imports that the user's bundler resolves, as they are written in the source. Those with a # are under "imports" in package.json. */
const LEFT_TO_THE_BUNDLER = {
  './find-react.js': 'react',
  './parsers.js': '#parsers',
  './load-pino.js': '#load-pino',
  '../interop/imported-storage.js': '#imported-storage',
};
// 'use client' stands in an entry point, where a directive is kept.
const common = { external: PACKAGES, checks: { moduleLevelDirective: false } };

export default defineConfig([
  // For Node, by import and by require.
  {
    ...common,
    platform: 'node',
    input: sources(ENTRIES, 'config/parsers', 'logging/load-pino'),
    output: {
      dir: 'dist',
      cleanDir: true,
      format: 'cjs',
      strict: true,
      chunkFileNames: 'chunks/[name].js',
      codeSplitting: {
        includeDependenciesRecursively: false,
        groups: [
          // A chunk requires all its packages before it runs any code, and these two must run before tsyringe loads.
          { name: 'polyfill-before', test: /polyfill-before\.ts$/ },
          { name: 'polyfill', test: /polyfill\.ts$/ },
          // One file loads faster, and a call within it needs no lookup.
          {
            name: 'engine',
            test: /[\\/](interop|container|features|async|shutdown|scope|lifecycle|composition)[\\/][\w-]+\.ts$/,
          },
        ],
      },
    },
    preserveEntrySignatures: 'allow-extension',
  },
  // For bundlers, which can leave out each file that a program does not use.
  {
    ...common,
    platform: 'neutral',
    external: [PACKAGES, ...Object.keys(LEFT_TO_THE_BUNDLER)],
    input: sources(
      ENTRIES,
      REACT_SERVER,
      'interop/imported-storage',
      'interop/workerd/imported-storage',
      'config/browser/parsers',
    ),
    makeAbsoluteExternalsRelative: false,
    output: {
      dir: 'dist/esm',
      preserveModules: true,
      preserveModulesRoot: 'src',
      entryFileNames: '[name].mjs',
      paths: LEFT_TO_THE_BUNDLER,
    },
  },
  // The command.
  {
    ...common,
    platform: 'node',
    input: 'src/cli/main.ts',
    resolve: { alias: { 'ts-morph': resolve('src/cli/project/compiler.ts') } },
    output: { dir: 'dist/cli', format: 'cjs', strict: true },
    plugins: [
      { name: 'executable', writeBundle: () => chmodSync('dist/cli/main.js', 0o755) },
      { name: 'models', writeBundle: () => cpSync('src/cli/packages/models', 'dist/cli/models', { recursive: true }) },
    ],
  },
]);
