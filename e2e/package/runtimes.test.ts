import { join } from 'node:path';
import { exec, output, write } from '../support';
import { fixture, NODE, pack, projectWith, STRICT } from './support';

const RUNTIMES = [
  ...['20.16.0', '22', '24'].map((version) => ({
    name: `Node ${version}`,
    spec: `${NODE}@${version}`,
    command: `${NODE}/bin/node`,
    args: [],
  })),
  { name: 'Bun', spec: 'bun@1', command: '.bin/bun', args: [] },
  { name: 'Deno', spec: 'deno@2', command: '.bin/deno', args: ['run', '--no-prompt'] },
];

let cwd;
beforeAll(async () => {
  cwd = await projectWith(await pack());
}, 180_000);

test.each(RUNTIMES)(
  'core, scopes, start and stop run on $name',
  async ({ spec, command, args }) => {
    const runtime = join(await projectWith(spec), 'node_modules', command);
    expect(
      await output(runtime, [...args, 'smoke.mjs'], { cwd, env: { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' } }),
    ).toBe('ok');
  },
  300_000,
);

test.each(['5.4', '6', '7'])(
  'the types work for TypeScript %s',
  async (version) => {
    const tsc = join(await projectWith(`typescript@${version}`), 'node_modules/.bin/tsc');
    write(cwd, {
      'types.ts': fixture('types.ts'),
      'types.mts': fixture('types.ts'),
      'drop-in.ts': fixture('drop-in-types.ts'),
    });
    const settings = [
      { module: 'node16', moduleResolution: 'node16' },
      { module: 'esnext', moduleResolution: 'bundler' },
      // TypeScript 6 deprecates node10, and 7 no longer has it.
      ...(version === '7'
        ? []
        : [{ module: 'commonjs', moduleResolution: 'node10', ...(version === '6' && { ignoreDeprecations: '6.0' }) }]),
    ];
    for (const options of settings) {
      write(cwd, {
        'tsconfig.json': { compilerOptions: { ...STRICT, ...options }, files: ['types.ts', 'types.mts', 'drop-in.ts'] },
      });
      // The options are there to name the settings in a failure.
      expect({ options, ...(await exec(tsc, [], { cwd })) }).toMatchObject({ options, code: 0, stdout: '' });
    }
  },
  300_000,
);
