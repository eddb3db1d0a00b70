// How the command writes to the terminal, and sets its exit code.
import { CannotCheck } from './cannot-check.js';

export function showProgress(text: string): void {
  if (process.stderr.isTTY)
    process.stderr.write(`\r\x1b[K${text.replace(/\p{Cc}/gu, '?').slice(0, (process.stderr.columns || 80) - 1)}`);
}

export function wantsColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  return !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : process.stdout.isTTY && TERM !== 'dumb');
}

export interface Answer {
  readonly output?: string;
  readonly sound: boolean;
  readonly remark?: string;
}

export function show({ output, sound, remark }: Answer): void {
  showProgress('');
  if (output !== undefined) console.log(output);
  if (remark) console.error(remark);
  process.exitCode = sound ? 0 : 1;
}

export function showFailure(error: unknown): void {
  showProgress('');
  // An error with a code is about an argument, a file or a missing package. Any other is a bug, and needs its stack.
  const isExpected = error instanceof CannotCheck || 'code' in Object(error);
  console.error(isExpected ? `portwire: ${(error as Error).message}` : error);
  process.exitCode = 2;
}
