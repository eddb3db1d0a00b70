// Nobody else can tell that requestScope() is there.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { npm } from '../package/support';
import { folderWithPackages, output, ROOT, write } from '../support';

describe.each([
  ['Express 5', 'express', []],
  ['Express 5 with a router that has no channel', 'express', ['express@5.1', 'router@2.2.0']],
  ['Express 4 with express-async-errors', 'express', ['express@4', 'express-async-errors@3']],
  ['Fastify', 'fastify', []],
  ['Hono', 'hono', []],
])('%s', (_, framework, packages) => {
  let cwd;
  beforeAll(async () => {
    cwd = folderWithPackages();
    write(cwd, { 'package.json': { private: true } });
    cpSync(join(ROOT, 'e2e/fixtures/traced'), cwd, { recursive: true });
    // A tracer knows a package by the name of its folder, so an alias will not do.
    if (packages.length) await npm(cwd, 'install', ...packages);
  }, 180_000);

  describe.each(['dd-trace', 'Sentry', 'OpenTelemetry'])('beside %s', (tracer) => {
    test.each(['portwire first', 'portwire last'])('looks the same with and without it, with %s', async (order) => {
      const printed = await output(process.execPath, ['main.cjs', framework, tracer, order], { cwd });
      const [without, withScope] = printed.split('\n').map((line) => JSON.parse(line));
      expect(without.responses.map(([status]) => status).slice(0, 4)).toEqual([200, 200, 500, 500]);
      // Neither has an instrumentation of its own for Hono's routes.
      const namesRoutes = framework !== 'hono' || tracer === 'dd-trace';
      expect(without.spans.join()).toContain(namesRoutes ? '/shelves/:shelf' : 'GET');
      expect(withScope).toEqual(without);
    });
  });
});
