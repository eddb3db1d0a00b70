import { observe, stop } from 'portwire';

/** npm and other launchers pass on a signal that the terminal has sent to their child as well. */
const ECHO_TIME = 250;

let uninstall: (() => void) | undefined;

/**
 * Makes SIGINT and SIGTERM stop the application and exit with 128 plus the signal's number, or with 1 if the stop
 * failed. A second signal exits at once, unless it repeats the first within 250 ms. Call it before `start()`. Its
 * listeners go when the application has stopped, at `reset()`, at the next call, or through the function that it
 * returns. `timeout` is passed to `stop()`.
 */
export function stopOnSignals(options?: { readonly timeout?: number | undefined }): () => void {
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
  const stopObserving = observe(({ type }) => {
    // After a signal the process is about to exit, and with no listener an echo would kill it first.
    if ((type === 'app:stopped' && !isStopping) || type === 'reset') remove();
  });
  function remove(): void {
    for (const [signal, listener] of listeners) process.off(signal, listener);
    stopObserving();
    if (uninstall === remove) uninstall = undefined;
  }
  return (uninstall = remove);
}
