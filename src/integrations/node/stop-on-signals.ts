import { describeContainer, observe, PortwireError, stop } from 'portwire';

// Not an import, which would break an ES module bundle of this package's CommonJS build.
const os = process.getBuiltinModule('node:os');

/** npm and other launchers pass on a signal that the terminal has sent to their child as well. */
const ECHO_TIME = 250;

let uninstall: (() => void) | undefined;

/**
 * Makes Ctrl+C (SIGINT) and SIGTERM call `stop()` and then exit the process: with 130 after SIGINT, 143 after SIGTERM,
 * or 1 if the stop failed. A second signal exits at once, unless it repeats the first within 250 ms.
 * If a signal comes while a factory or hook is running, as in a start that hangs, it prints which.
 *
 * Returns a function that removes the signal listeners. They are also removed when the application has stopped, at
 * `reset()` and at the next call of this function, so call it before each `start()`.
 *
 * @example
 * ```ts
 * stopOnSignals({ timeout: 5000 });
 * await root.start('production');
 * // Ctrl+C now runs the stop hooks before the process exits.
 * ```
 */
export function stopOnSignals(options?: {
  /** The `timeout` for `stop()`: the milliseconds for each hook, and for the wait for scopes. The default is 10,000. */
  readonly timeout?: number | undefined;
  /** The signals to stop on. The default is `['SIGINT', 'SIGTERM']`. nodemon restarts a program with `'SIGUSR2'`. */
  readonly signals?: readonly string[] | undefined;
  /** The exit code after a stop that succeeded. The default is 128 plus the number of the signal. */
  readonly exitCode?: number | undefined;
}): () => void {
  const { timeout, signals = ['SIGINT', 'SIGTERM'], exitCode } = options ?? {};
  const codes = new Map([signals].flat().map((signal) => [signal, codeOf(signal)]));
  if (exitCode !== undefined && !(Number.isInteger(exitCode) && exitCode >= 0 && exitCode < 256))
    throw new PortwireError(
      'INVALID_COMPOSITION',
      `Cannot use ${exitCode} as an exit code.\nGive an integer from 0 to 255.`,
    );
  uninstall?.();
  let isStopping = false;
  let mayEcho: string | undefined;
  const listeners = [...codes].map(([signal, code]) => {
    const listener = (): void => {
      if (signal === mayEcho) return;
      if (isStopping) process.exit(code);
      printPending(signal);
      isStopping = true;
      mayEcho = signal;
      // If a hook blocks for longer, the timer fires before Node has read the echo. An immediate comes after that.
      setTimeout(() => setImmediate(() => (mayEcho = undefined)), ECHO_TIME).unref();
      stop({ timeout }).then(
        () => process.exit(exitCode ?? code),
        (error: unknown) => {
          console.error(error);
          process.exit(1);
        },
      );
    };
    process.on(signal, listener);
    return [signal, listener] as const;
  });
  const stopObserving = observe(
    ({ type }) => {
      // After a signal the process is about to exit, and with no listener an echo would kill it first.
      if ((type === 'app:stopped' && !isStopping) || type === 'reset') remove();
    },
    ['app:stopped', 'reset'],
  );
  function remove(): void {
    for (const [signal, listener] of listeners) process.off(signal, listener);
    stopObserving();
    if (uninstall === remove) uninstall = undefined;
  }
  return (uninstall = remove);
}

/** The code with which a shell reports that the signal has ended a program. */
function codeOf(signal: string): number {
  const number = (os.constants.signals as Partial<Record<string, number>>)[signal];
  if (typeof number === 'number' && signal !== 'SIGKILL' && signal !== 'SIGSTOP') return 128 + number;
  throw new PortwireError(
    'INVALID_COMPOSITION',
    `Cannot listen to the signal ${signal}.\nGive a name such as SIGTERM.`,
  );
}

/** At once, since the process may be killed before the stop has ended. */
function printPending(signal: string): void {
  const steps = describeContainer().pending.map(
    ({ step, name, duration }) => `${name} (${step}, ${Math.round(duration)} ms)`,
  );
  if (steps.length > 0) console.error(`${signal} came while these were still running: ${steps.join(', ')}.`);
}
