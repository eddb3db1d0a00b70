import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { output, write } from '../support';
import { ENTRIES, manifest, node } from './support';

/** The ways in which an installed package must work, however it was installed. */
export function testUses(project: () => string) {
  const bundle = (options) => {
    const { warnings, outputFiles } = buildSync({
      absWorkingDir: project(),
      bundle: true,
      minify: true,
      write: false,
      ...options,
    });
    expect(warnings).toEqual([]);
    return outputFiles[0].text;
  };
  const BOTH = {
    'register.cjs': `const { createInjectionToken } = require('portwire'); exports.Port = createInjectionToken('Port');
      require('portwire/testing').override(exports.Port, { useValue: 'shared' });`,
    'both.mjs': `import { inject } from 'portwire'; import { getTsyringeContainer } from 'portwire/tsyringe'; import { Config } from 'portwire/config';
      import { EventBus } from 'portwire/events'; export * from 'portwire/node'; import required from './register.cjs';
      console.log(JSON.stringify({ injected: inject(required.Port), resolved: getTsyringeContainer().resolve(required.Port.symbol),
        configGet: typeof inject(Config).get, busPublish: typeof inject(EventBus).publish }));`,
  };
  const PRINTED_BY_BOTH = JSON.stringify({
    injected: 'shared',
    resolved: 'shared',
    configGet: 'function',
    busPublish: 'function',
  });

  test('it works by import', async () => {
    expect(await node(project(), 'smoke.mjs')).toBe('ok');
  });

  test('it works by import and require at once, on one container', async () => {
    write(project(), BOTH);
    expect(await node(project(), 'both.mjs')).toBe(PRINTED_BY_BOTH);
  });

  test('each entry point has the same exports by import and by require', async () => {
    const names = ENTRIES.filter((name) => !/next|react/.test(name));
    const code = `(async () => { for (const name of ${JSON.stringify(names)}) {
      // Node adds a default export to each CommonJS module.
      const { default: _, ...imported } = await import(name);
      require('assert').deepStrictEqual(imported, Object.fromEntries(Object.entries(require(name))));
      console.log(Object.keys(require(name)).length > 0);
    } })()`;
    expect((await node(project(), '-e', code)).split('\n')).toEqual(names.map(() => 'true'));
  });

  test.each([
    ['esm', 'mjs'],
    ['cjs', 'cjs'],
  ])('it works in a minified %s bundle for Node', async (format, ending) => {
    write(project(), BOTH);
    for (const [entry, expected] of [
      ['smoke.mjs', 'ok'],
      ['both.mjs', PRINTED_BY_BOTH],
    ]) {
      write(project(), { [`bundle.${ending}`]: bundle({ entryPoints: [entry], platform: 'node', format }) });
      expect(await node(project(), `bundle.${ending}`)).toBe(expected);
    }
  });

  test("it works in a browser bundle, with none of Node's globals", async () => {
    write(project(), { 'browser.js': bundle({ entryPoints: ['smoke.mjs'], platform: 'browser' }) });
    const code = `require('vm').runInNewContext(require('fs').readFileSync('browser.js', 'utf8'), { console, setTimeout, clearTimeout, performance })`;
    expect(await node(project(), '-e', code)).toBe('ok');
  });

  // This catches an accident, such as an import that brings a whole feature along. It is no target.
  test('the four functions bundle to at most 16 kB gzipped, with tsyringe and the polyfill', () => {
    const contents = `export { createInjectionToken, inject, register, reset } from 'portwire';`;
    const code = bundle({ stdin: { contents, resolveDir: project() }, format: 'esm' });
    expect(code).toContain('tsyringe requires a reflect polyfill');
    expect(gzipSync(code).length).toBeLessThanOrEqual(16_000);
  });

  test('the command is installed', async () => {
    expect(await output(join(project(), 'node_modules/.bin/portwire'), ['--version'])).toBe(manifest.version);
  });
}
