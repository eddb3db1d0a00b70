// The portwire command. It loads the compiler only once the arguments are known to be good.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { CannotCheck } from './cannot-check.js';

const HELP = `Finds faults in an application's wiring by reading its source. It runs none of it.

  portwire check <entry>... [--project tsconfig.json] [--profile name] [--format text|json|github] [--strict]
  portwire graph <entry>    [--project tsconfig.json] [--profile name] [--format mermaid|json|html] [--out file]

  <entry>     a file that starts a program, or a quoted pattern such as "src/handlers/*.ts"
  --project   the tsconfig whose aliases apply, in place of the nearest one
  --profile   the profile to use, in place of the one that the entry names, or of each
  --strict    fail on warnings and notes too
  --out       write the graph to a file, whose ending sets the format unless --format does

Exit codes: 0 sound, 1 faults found, 2 could not check.`;

const OPTIONS = {
  project: { type: 'string', short: 'p' },
  profile: { type: 'string' },
  format: { type: 'string' },
  strict: { type: 'boolean' },
  out: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

function usage(problem: string): CannotCheck {
  return new CannotCheck(`${problem}\nSee portwire --help.`);
}

function oneOf<T extends string>(format: string | undefined, formats: readonly [T, ...T[]]): T {
  const chosen = formats.find((name) => name === (format ?? formats[0]));
  if (!chosen) throw usage(`There is no format "${String(format)}". Choose one of: ${formats.join(', ')}.`);
  return chosen;
}

function showProgress(text: string): void {
  if (process.stderr.isTTY)
    process.stderr.write(`\r\x1b[K${text.replace(/\p{Cc}/gu, '?').slice(0, (process.stderr.columns || 80) - 1)}`);
}

function wantsColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  return !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : process.stdout.isTTY && TERM !== 'dumb');
}

async function run(): Promise<{ output?: string; sound: boolean; remark?: string }> {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const [command, ...entries] = positionals;
  if (values.help) return { output: HELP, sound: true };
  if (values.version) {
    const { version } = JSON.parse(readFileSync(path.join(__dirname, '../../package.json'), 'utf8')) as {
      version: string;
    };
    return { output: version, sound: true };
  }
  if (command !== 'check' && command !== 'graph')
    throw usage(command ? `There is no command "${command}".` : 'Name a command: check or graph.');
  if (!entries.length || (command === 'graph' && entries.length > 1))
    throw usage(`Name ${command === 'graph' ? 'one' : 'an'} entry file.`);
  const foreign = command === 'check' ? 'out' : 'strict';
  if (foreign in values) throw usage(`portwire ${command} has no option --${foreign}.`);

  const onProgress = (done: number, total: number, entry: string): void => {
    showProgress(`Reading ${done + 1}/${total}: ${entry}`);
  };
  const request = { entries, project: values.project, profile: values.profile, onProgress };
  if (command === 'check') {
    const format = oneOf(values.format, ['text', 'json', 'github']);
    return (await import('./check.js')).check(request, format, !!values.strict, wantsColour());
  }

  const { out } = values;
  const format = oneOf(values.format ?? /\.(html|json)$/i.exec(out ?? '')?.[1]?.toLowerCase(), [
    'mermaid',
    'json',
    'html',
  ]);
  const { output, ...verdict } = (await import('./graph.js')).graph(request, format);
  if (out === undefined) return { output, ...verdict };
  mkdirSync(path.dirname(out), { recursive: true });
  writeFileSync(out, `${output}\n`);
  return verdict;
}

run().then(
  ({ output, sound, remark }) => {
    showProgress('');
    if (output !== undefined) console.log(output);
    if (remark) console.error(remark);
    process.exitCode = sound ? 0 : 1;
  },
  (error: unknown) => {
    showProgress('');
    // An error with a code is about an argument, a file or a missing package. Any other is a bug, and needs its stack.
    const isExpected = error instanceof CannotCheck || 'code' in Object(error);
    console.error(isExpected ? `portwire: ${(error as Error).message}` : error);
    process.exitCode = 2;
  },
);
