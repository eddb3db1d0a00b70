const { exports: entries } = require('./package.json');

// Tests import the package by name, and get its source. Those under __tests__/package use what was built.
const sources = Object.entries(entries)
  .filter(([, target]) => target.require)
  .map(([entry, target]) => [
    `^portwire${entry.slice(1)}$`,
    target.require.default.replace(/^\.\/dist(.*)js$/, '<rootDir>/src$1ts'),
  ]);

// These need a browser or the npm registry, and have scripts of their own.
const suite = process.env.SUITE;

module.exports = {
  roots: ['<rootDir>/__tests__', '<rootDir>/examples', '<rootDir>/src'],
  testRegex: suite ? `\\.${suite}\\.ts$` : '\\.test\\.ts$',
  modulePathIgnorePatterns: ['/fixtures/.*package\\.json', '<rootDir>/examples/next'],
  testPathIgnorePatterns: ['/fixtures/'],
  moduleNameMapper: { ...Object.fromEntries(sources), '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'] },
  transform: {
    '\\.ts$': [
      'ts-jest',
      {
        tsconfig: {
          module: 'commonjs',
          moduleResolution: 'bundler',
          rootDir: '.',
          experimentalDecorators: true,
          emitDecoratorMetadata: true,
          useDefineForClassFields: true,
        },
      },
    ],
  },
  restoreMocks: true,
  testTimeout: 60_000,
};
