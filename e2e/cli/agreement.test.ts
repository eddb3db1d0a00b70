// Generates programs of several files, runs each, and compares what happens with the checker's verdict.
import { join } from 'node:path';
import { build } from 'esbuild';
import fc from 'fast-check';
import * as portwire from 'portwire';
import { LISTED } from '../../__tests__/cli/support';
import { folder, write } from '../support';
import { check } from './support';

const rarely = (rare, usual, odds = 12) => fc.oneof({ weight: odds, arbitrary: usual }, { weight: 1, arbitrary: rare });
const service = fc.record({
  isClassKey: fc.boolean(),
  kind: fc.constantFrom('class', 'class', 'factory', 'deps', 'alias', 'value'),
  lifetime: rarely(fc.constant('scoped'), fc.constantFrom('singleton', 'transient'), 6),
  wired: rarely(
    fc.constantFrom('nowhere', 'twice', 'late', 'late over a default'),
    fc.constantFrom('default', 'function', 'module', 'over a default'),
    7,
  ),
  needs: fc.array(
    fc.record({
      step: rarely(fc.integer({ min: -2, max: 0 }), fc.integer({ min: 1, max: 3 })),
      how: fc.constantFrom('field', 'parameter', 'called', 'method', 'lazy', 'optional'),
    }),
    { maxLength: 3 },
  ),
});
const program = fc.record({
  services: fc.array(service, { minLength: 2, maxLength: 7, size: 'max' }),
  starts: fc.boolean(),
  early: fc.boolean(),
});

const MEMBERS = {
  field: (key, n) => `f${n} = get(${key});`,
  optional: (key, n) => `f${n} = di.injectOptional(${key});`,
  parameter: (key, n) => `f${n} = ((value = get(${key})) => value)();`,
  called: (key, n) => `f${n} = this.load${n}(); private load${n}() { return get(${key}); }`,
  method: (key, n) => `later${n} = () => get(${key});`,
  lazy: (key, n) => `later${n} = di.injectLazy(${key});`,
};

function generate({ services, starts, early }) {
  const head = `import * as di from './di'; import { get } from './di'; import * as keys from './keys'; import * as adapters from './adapters';\n`;
  const files: any = { 'di.ts': `export * from 'portwire'; export { inject as get } from 'portwire';` };
  const places = { keys: [], adapters: [], function: [], module: [], late: [] };
  services.forEach(({ isClassKey, kind, lifetime, wired, needs: all }, i) => {
    const needs = all
      .filter(({ step }) => services[i + step])
      .map(({ step, how }) => ({ key: `keys.K${i + step}`, how }));
    files[`a${i}.ts`] = `import * as di from './di'; import { get } from './di'; import * as keys from './keys';
      class Base { ${needs.slice(0, 1).map(({ key, how }) => MEMBERS[how](key, 0))} }
      export class A${i} extends Base { ${needs
        .slice(1)
        .map(({ key, how }, n) => MEMBERS[how](key, n + 1))
        .join(' ')} }`;
    places.adapters.push(`export * from './a${i}';`);
    const lazily = `{ useFactory: () => new adapters.A${i}(), lifetime: '${lifetime}' }`;
    const provider = {
      class: `{ useClass: adapters.A${i}, lifetime: '${lifetime}' }`,
      factory: lazily,
      deps: `{ useFactory: (...all) => all, deps: [${needs.map(({ key }) => key)}], lifetime: '${lifetime}' }`,
      alias: needs.length ? `{ useExisting: ${needs[0].key} }` : lazily,
      value: '{ useValue: {} }',
    }[kind];
    const hasDefault = wired.includes('default');
    places.keys.push(
      isClassKey && !hasDefault
        ? `export abstract class K${i} {}`
        : `export const K${i} = di.createInjectionToken('K${i}'${hasDefault ? `, ${lazily}` : ''});`,
    );
    const where = {
      function: ['function'],
      module: ['module'],
      twice: ['function', 'module'],
      late: ['late'],
      'over a default': ['module'],
      'late over a default': ['late'],
    };
    for (const place of where[wired] ?? []) places[place].push(`di.register(keys.K${i}, ${provider});`);
  });
  return {
    ...files,
    'keys.ts': `import * as di from './di'; import * as adapters from './adapters';\n${places.keys.join('\n')}`,
    'adapters.ts': places.adapters.join('\n'),
    'wiring.ts': `${head} export function wire() { ${places.function.join('\n')} }
      export function unused() { di.register(keys.K0, { useValue: 0 }); }
      export const root = di.defineCompositionRoot({ modules: [di.defineModule({ name: 'm', register() { ${places.module.join('\n')} } })] });`,
    'main.ts': `${head} import { root, wire } from './wiring';
      export async function main() {
        wire();
        root.register();
        return di.runInScope(async () => {
          ${early ? 'get(keys.K0);' : ''}
          ${places.late.join('\n')}
          ${starts ? 'await di.start();' : ''}
          return get(keys.K0);
        });
      }`,
  };
}

/** The codes that the program fails with, when every function of every service that it gets is called. */
async function run(code) {
  portwire.reset();
  const module: any = {};
  new Function('module', 'require', code)(module, () => portwire);
  const seen = new Set();
  const visit = (value) => {
    if (!value || seen.has(value.constructor)) return;
    if (!Array.isArray(value)) seen.add(value.constructor);
    for (const part of Object.values<any>(value)) visit(typeof part === 'function' ? part() : part);
  };
  try {
    const first = await module.exports.main();
    await portwire.runInScope(() => visit(first));
    return [];
  } catch (error) {
    return (error.errors ?? [error]).map((one) => one.code ?? one);
  }
}

// Some programs register a scoped key in a scope.
beforeEach(() => void jest.spyOn(console, 'warn').mockImplementation());

test('the checker finds a fault in just those programs that fail, and the fault that they fail with', async () => {
  const programs = fc.sample(program, { seed: 20261220, numRuns: Number(process.env.RUNS ?? 400) }).map(generate);
  const cwd = folder(
    Object.fromEntries(
      programs.flatMap((files, i) => Object.entries(files).map(([name, text]) => [`${i}/${name}`, text])),
    ),
  );
  write(cwd, LISTED);
  const entryPoints = programs.map((_, i) => join(cwd, `${i}/main.ts`));
  const [{ findings }, { outputFiles }] = await Promise.all([
    check(cwd),
    build({ entryPoints, bundle: true, format: 'cjs', external: ['portwire'], write: false, outdir: cwd }),
  ]);

  const counts = {};
  for (const [i, files] of programs.entries()) {
    const thrown = await run(outputFiles.find(({ path }) => path === join(cwd, `${i}/main.js`)).text);
    const found = findings
      .filter(({ file, severity }) => file.startsWith(`${i}/`) && severity === 'error')
      .map(({ code }) => code);
    // A default that is injected before its registration is not looked into, and may fail before that fault shows.
    const isMasked = findings.some(
      ({ file, message }) => file.startsWith(`${i}/`) && message.includes('its default provider was injected'),
    );
    const agrees = thrown.length ? isMasked || thrown.some((code) => found.includes(code)) : !found.length;
    expect(
      agrees ||
        `${thrown} thrown, ${found} found in\n${Object.values(files)
          .join('\n')
          .replace(/import .*?;/g, '')}`,
    ).toBe(true);
    counts[thrown[0] ?? 'sound'] = (counts[thrown[0] ?? 'sound'] ?? 0) + 1;
  }
  expect(Object.keys(counts).sort()).toEqual([
    'ALREADY_REGISTERED',
    'CAPTIVE_DEPENDENCY',
    'CIRCULAR_DEPENDENCY',
    'MISSING_PROVIDER',
    'sound',
  ]);
  expect(counts['sound']).toBeGreaterThan(programs.length / 3);
}, 600_000);
