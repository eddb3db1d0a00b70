import { observe, stop } from 'portwire';

let uninstall: (() => void) | undefined;

/**
 * Makes SIGINT and SIGTERM stop the application and exit with 128 plus the signal's number, or with 1 if the stop
 * failed. A second signal exits at once. Call it before `start()`. Its listeners go when the application has stopped,
 * at `reset()`, at the next call, or through the function that it returns. `timeout` is passed to `stop()`.
 */
export function stopOnSignals(options?: { readonly timeout?: number | undefined }): () => void {
  uninstall?.();
  let stopping = false;
  const listeners = Object.entries({ SIGINT: 130, SIGTERM: 143 }).map(([signal, code]) => {
    const listener = (): void => {
      if (stopping) process.exit(code);
      stopping = true;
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
    if (type === 'app:stopped' || type === 'reset') remove();
  });
  function remove(): void {
    for (const [signal, listener] of listeners) process.off(signal, listener);
    stopObserving();
    if (uninstall === remove) uninstall = undefined;
  }
  return (uninstall = remove);
}
