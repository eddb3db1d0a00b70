// The tests that build, install or spawn, and the stress tests. The programs that they run use dist/.
const config = require('../jest.config.js');

module.exports = {
  ...config,
  rootDir: '..',
  roots: ['<rootDir>/e2e'],
  testPathIgnorePatterns: ['/node_modules/', '/fixtures/'],
};
