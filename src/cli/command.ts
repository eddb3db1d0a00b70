// From the arguments to the answer. The compiler is loaded only once the arguments are known to be good.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { CannotCheck } from './cannot-check.js';
import { type Answer, show, showFailure, showProgress, wantsColour } from './output.js';
import type { Report } from './reports/findings.js';

const HELP = `Finds faults in an application's wiring by reading its source. It runs none of it.

  portwire check [entry...]      [--format text|json|github] [--strict] [--watch]
  portwire why <key> [entry...]  [--format text|json]
  portwire env [entry...]        [--format text|json] [--all]
  portwire graph [entry...]      [--format mermaid|json|html|svg] [--out file]

  check       finds faults
  why         shows how each entry comes to need a key, and what serves it
  env         lists the environment variables that each entry can reach
  graph       draws the services of the entries, and what each needs

  entry       a file that starts a program, or a quoted pattern such as "src/handlers/*.ts" or "!**/*.test.ts".
              Without one, those of "portwire": { "entries": [...] } in package.json
  --project   the tsconfig whose aliases apply, in place of the nearest one
  --profile   the profile to use, in place of the one that the entry names, or of each
  --strict    fail on warnings and notes too
  --watch     check again after each save
  --all       also list the variables that are read on import and never used
  --out       write the graph to a file, whose ending sets the format unless --format does

Exit codes: 0 no errors, 1 faults found, 2 could not check.`;

const OPTIONS = {
  project: { type: 'string', short: 'p' },
  profile: { type: 'string' },
  format: { type: 'string' },
  strict: { type: 'boolean' },
  watch: { type: 'boolean', short: 'w' },
  all: { type: 'boolean' },
  out: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

/** The options that only some commands have. */
const COMMANDS = new Map([
  ['check', ['strict', 'watch']],
  ['why', []],
  ['env', ['all']],
  ['graph', ['out']],
]);

function usage(problem: string): CannotCheck {
  return new CannotCheck(`${problem}\nSee portwire --help.`);
}

function oneOf<T extends string>(format: string | undefined, formats: readonly [T, ...T[]]): T {
  const chosen = formats.find((name) => name === (format ?? formats[0]));
  if (!chosen) throw usage(`There is no format "${String(format)}". Choose one of: ${formats.join(', ')}.`);
  return chosen;
}

/** Prints the answer and sets the exit code. */
export function runCommand(args: string[]): Promise<void> {
  return answerTo(args).then(show, showFailure);
}

async function loadChecker(): Promise<typeof import('./checker.js')> {
  const checker = await import('./checker.js');
  checker.forgetEarlierRuns();
  return checker;
}

async function answerTo(args: string[]): Promise<Answer> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const [command, ...entries] = positionals;
  if (values.help) return { output: HELP, sound: true };
  if (values.version) {
    const { version } = JSON.parse(readFileSync(path.join(__dirname, '../../package.json'), 'utf8')) as {
      version: string;
    };
    return { output: version, sound: true };
  }
  const own = COMMANDS.get(String(command));
  if (!own) throw usage(command ? `There is no command "${command}".` : 'Name a command: check, why, env or graph.');
  const foreign = [...COMMANDS.values()].flat().find((option) => option in values && !own.includes(option));
  if (foreign) throw usage(`portwire ${String(command)} has no option --${foreign}.`);

  const onProgress = (done: number, total: number, entry: string): void => {
    showProgress(`Reading ${done + 1}/${total}: ${entry}`);
  };
  const request = { entries, project: values.project, profile: values.profile, onProgress };
  if (command === 'check') {
    const format = oneOf(values.format, ['text', 'json', 'github']);
    const { check, checkInSteps, FORMATS, Watch } = await loadChecker();
    const answer = (report: Report): Answer => ({
      output: FORMATS[format](report, wantsColour()),
      sound: report.sound,
    });
    if (!values.watch) return answer(check(request, !!values.strict));
    return new Watch({ format, answer, steps: (known) => checkInSteps(request, !!values.strict, known) }).run();
  }
  if (command === 'why') {
    const [key, ...rest] = entries;
    if (key === undefined) throw usage('Name a key: portwire why Mailer');
    const format = oneOf(values.format, ['text', 'json']);
    return { output: (await loadChecker()).why(key, { ...request, entries: rest }, format), sound: true };
  }
  if (command === 'env') {
    const format = oneOf(values.format, ['text', 'json']);
    return { output: (await loadChecker()).env(request, format, !!values.all), sound: true };
  }

  const { out } = values;
  const format = oneOf(values.format ?? /\.(html|json|svg)$/i.exec(out ?? '')?.[1]?.toLowerCase(), [
    'mermaid',
    'json',
    'html',
    'svg',
  ]);
  const { output, ...verdict } = (await loadChecker()).graph(request, format);
  if (out === undefined) return { output, ...verdict };
  mkdirSync(path.dirname(out), { recursive: true });
  writeFileSync(out, `${output}\n`);
  return verdict;
}
