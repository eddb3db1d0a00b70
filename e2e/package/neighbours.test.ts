// The built package beside other polyfills, and beside second copies of itself and of tsyringe.
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { folder, folderWithPackages, ROOT, script } from '../support';

const POLYFILLS = [
  'reflect-metadata',
  'reflect-metadata1',
  'core-js/proposals/reflect-metadata.js',
  'core-js2/es7/reflect.js',
  '@abraham/reflection',
];

// One class is decorated after the first import, and one after the second.
const program = (first, second) => `
  const decorated = async () => {
    const { injectable } = await import('tsyringe');
    class Dependency {}
    class Service { constructor(dependency) { this.dependency = dependency; } }
    Reflect.decorate?.([injectable(), Reflect.metadata('design:paramtypes', [Dependency])], Service)
      ?? (Reflect.metadata('design:paramtypes', [Dependency])(Service), injectable()(Service));
    return Service;
  };
  await import('${first}');
  const Early = await decorated();
  const before = Object.getOwnPropertyDescriptors(Reflect);
  await import('${second}');
  const Late = await decorated();
  const { inject, register } = await import('portwire');
  class Plain {}
  for (const type of [Plain, Early, Late]) register(type, { useClass: type });
  console.log([Plain, Early, Late].map((type) => (inject(type).dependency ?? inject(type)).constructor.name).join());
  if (${second === 'portwire'}) {
    const { deepStrictEqual } = process.getBuiltinModule('node:assert');
    for (const name of Object.getOwnPropertyNames(Reflect)) deepStrictEqual(Reflect[name], before[name]?.value);
    deepStrictEqual(Reflect.getMetadata('design:paramtypes', Early).length, 1);
  }`;

const cwd = folderWithPackages();

describe.each(POLYFILLS)('beside %s', (polyfill) => {
  test.each([
    [polyfill, 'portwire'],
    ['portwire', polyfill],
  ])('nothing breaks when %s comes before %s, in Node and in bundles', async (first, second) => {
    const contents = program(first, second);
    const bundles = (['browser', 'node'] as const).map((platform) => {
      const outfile = join(folder(), 'bundle.mjs');
      buildSync({
        stdin: { contents, resolveDir: cwd },
        bundle: true,
        format: 'esm',
        platform,
        keepNames: true,
        // Without this, the project's own paths would lead to the source.
        tsconfigRaw: '{}',
        outfile,
      });
      return `import ${JSON.stringify(outfile)}`;
    });
    for (const code of [contents, ...bundles]) expect(await script(code)).toBe('Plain,Dependency,Dependency');
  });
});

test('container.dispose() disposes of a @singleton() that portwire built, and leaves portwire working', async () => {
  const printed = await script(`
    import { createInjectionToken, inject, injectOptional } from 'portwire';
    const { container, singleton } = await import('tsyringe');
    class Pool { dispose() { console.log('disposed'); } }
    singleton()(Pool);
    inject(Pool);
    await container.dispose();
    const Port = createInjectionToken('Port', { useValue: 'default' });
    console.log(JSON.stringify({ symbol: typeof Port.symbol, injected: inject(Port), optional: typeof injectOptional(class {}) }));`);
  const lines = printed.split('\n');
  expect(JSON.parse(lines.pop())).toEqual({ symbol: 'symbol', injected: 'default', optional: 'undefined' });
  expect(lines).toEqual(['disposed']);
});

/** A library with copies of its own of these packages. */
function libraryWith(copied, files) {
  const library = folder(files);
  mkdirSync(join(library, 'node_modules'));
  for (const name of ['tsyringe', 'tslib', 'reflect-metadata']) {
    const paths = [join(ROOT, 'node_modules', name), join(library, 'node_modules', name)] as const;
    if (name === copied) cpSync(...paths, { recursive: true });
    else symlinkSync(...paths);
  }
  for (const name of ['dist', 'package.json'])
    cpSync(join(ROOT, name), join(library, 'node_modules/portwire', name), { recursive: true });
  return library;
}

test('a second copy of tsyringe is named', async () => {
  const library = libraryWith('tsyringe', {
    'index.js': `const { injectable, singleton } = require('tsyringe');
      singleton()(exports.Pool = class Pool {});
      exports.Repository = class Repository { constructor(pool) {} };
      Reflect.defineMetadata('design:paramtypes', [exports.Pool], exports.Repository);
      injectable()(exports.Repository);`,
  });
  const printed = await script(`
    import { inject, register } from 'portwire';
    const { Pool, Repository } = (await import(${JSON.stringify(join(library, 'index.js'))})).default;
    register(Repository, { useClass: Repository });
    for (const key of [Pool, Repository]) try { inject(key); } catch ({ message }) { console.log(JSON.stringify(message)); }`);
  expect(printed.split('\n')).toEqual(
    ['Pool', 'Repository'].map((name) => expect.stringMatching(`${name}.*another copy of tsyringe.*npm ls tsyringe`)),
  );
});

test("a folder's module of a second copy of portwire is named", async () => {
  const library = libraryWith('portwire', {
    'modules/lib.js': `module.exports = require('portwire').defineModule({ name: 'lib' });`,
  });
  const printed = await script(`
    import { start } from 'portwire';
    import { discoverModules } from 'portwire/node';
    await start({ modules: await discoverModules(${JSON.stringify(join(library, 'modules'))}) }).catch(({ message }) => console.log(message));`);
  expect(printed).toContain('The module lib is of another copy of portwire');
});
