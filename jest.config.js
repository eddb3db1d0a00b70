const { exports: entries } = require('./package.json');

// Tests import the package by name, and get its source. What needs the build is in e2e/.
const sources = Object.entries(entries)
  .filter(([, target]) => target.default)
  .map(([entry, target]) => [
    `^portwire${entry.slice(1)}$`,
    target.default.replace(/^\.\/dist(.*)js$/, '<rootDir>/src$1ts'),
  ]);

module.exports = {
  roots: ['<rootDir>/__tests__', '<rootDir>/examples', '<rootDir>/src'],
  testRegex: '\\.test\\.ts$',
  modulePathIgnorePatterns: ['<rootDir>/examples/next'],
  moduleNameMapper: { ...Object.fromEntries(sources), '^(\\.{1,2}/.*)\\.js$': '$1' },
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
  maxWorkers: '100%',
  restoreMocks: true,
  testTimeout: 60_000,
};
