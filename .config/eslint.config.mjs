import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Imports point up this list. What is built on the public API imports the package by name, and no other folder.
const LAYERS = [
  'interop',
  'container',
  'features',
  'async',
  'shutdown',
  'scope',
  'lifecycle',
  'composition',
  'testing',
  'peers',
  'integrations',
  'config',
  'logging',
  'events',
  'cli',
];
const ON_THE_PUBLIC_API = ['peers', 'integrations', 'config', 'logging', 'events'];
/** The files that those may import all the same: peers/, and what joins the servers, Next.js and logging to the engine, and Lambda to logging. */
const SHARED = [
  'peers/',
  'interop/ambient-scope',
  'interop/after-stop',
  'interop/scope-note',
  'interop/own-key',
  'interop/request-context',
  'logging/flushes',
];

/** The checker reads these as it reads a user's files. They have no types, and are never compiled. */
const MODELS = 'src/cli/packages/models/**';

const layerRules = LAYERS.map((layer, index) => {
  const isPublic = ON_THE_PUBLIC_API.includes(layer);
  const forbidden = isPublic ? LAYERS.filter((other) => other !== layer) : LAYERS.slice(index + 1);
  const patterns = [
    {
      regex: `^(\\.\\./)+${isPublic ? `(?!${SHARED.join('|')})` : ''}(${[...forbidden, 'index\\.js'].join('|')})(/|$)`,
      message: 'See the order of the layers.',
    },
  ];
  const paths = ['tsyringe', ...(isPublic ? [] : ['portwire'])];
  return {
    files: [`src/${layer}/**`],
    ignores: ['src/interop/tsyringe.ts', MODELS],
    rules: { 'no-restricted-imports': ['error', { patterns, paths }] },
  };
});

export default defineConfig(
  { ignores: ['dist', 'coverage', 'reports', '.stryker-tmp', '.data', 'examples/next/{.next,next-env.d.ts}'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }],
      '@typescript-eslint/no-require-imports': [
        'error',
        { allow: ['^pino$', 'package\\.json$', 'jest\\.config\\.js$', '^jest-environment-node$'] },
      ],
    },
  },
  {
    files: ['src/**'],
    ignores: [MODELS],
    extends: [tseslint.configs.strictTypeChecked],
    plugins: { 'import-x': importX },
    languageOptions: { parserOptions: { projectService: true } },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      // A package that one feature needs is loaded where it is first needed.
      '@typescript-eslint/no-require-imports': [
        'error',
        { allow: ['^(dotenv|jsonc-parser(/lib/esm/main\\.js)?|yaml|pino|react|@dagrejs/dagre)$'] },
      ],
    },
  },
  layerRules,
  { files: [MODELS], rules: { '@typescript-eslint/no-dynamic-delete': 'off' } },
  // Tracers patch a package as it is required, so these load theirs in a chosen order.
  { files: ['e2e/fixtures/traced/*'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    // Tests need no types, pass wrong values on purpose, and use empty classes as keys.
    files: ['__tests__/**', 'e2e/**'],
    languageOptions: { globals: { ...globals.jest, ...globals.browser } },
    rules: { '@typescript-eslint/no-explicit-any': 'off', '@typescript-eslint/no-extraneous-class': 'off' },
  },
  {
    // Tests are documentation too: a reader should not have to pair values by their position.
    files: ['__tests__/**', 'e2e/**', 'examples/**/*.{test,contract}.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: "CallExpression[callee.name='expect'] > ArrayExpression[elements.length>1]",
          message: 'Give each value an expect() of its own, or a named field.',
        },
      ],
    },
  },
);
