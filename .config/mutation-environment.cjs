// A Jest environment for Stryker: one failure kills a mutant, so the rest is skipped, and so are the tests of scale.
const { TestEnvironment } = require('jest-environment-node');

module.exports = class extends TestEnvironment {
  failed = false;

  handleTestEvent({ name, test }) {
    if (name === 'test_done' && test.errors.length) this.failed = true;
    if (name === 'test_start' && (this.failed || /\d0,000/.test(test.name))) test.mode = 'skip';
  }
};
