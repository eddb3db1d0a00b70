import { observe, stop } from 'portwire';

/** npm and other launchers pass on a signal that the terminal has sent to their child as well. */
const ECHO_TIME = 250;

let uninstall: (() => void) | undefined;

/**
 * Makes Ctrl+C (SIGINT) and SIGTERM call `stop()` and then exit the process: with 130 after SIGINT, 143 after SIGTERM,
 * or 1 if the stop failed. A second signal exits at once, unless it repeats the first within 250 ms.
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
}): () => void {
  uninstall?.();
  let isStopping = false;
  let mayEcho: string | undefined;
  const listeners = Object.entries({ SIGINT: 130, SIGTERM: 143 }).map(([signal, code]) => {
    const listener = (): void => {
      if (signal === mayEcho) return;
      if (isStopping) process.exit(code);
      isStopping = true;
      mayEcho = signal;
      // If a hook blocks for longer, the timer fires before Node has read the echo. An immediate comes after that.
      setTimeout(() => setImmediate(() => (mayEcho = undefined)), ECHO_TIME).unref();
      stop(options).then(
        () => process.exit(code),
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
