// Optional. It starts the application with the server and not at the first request, and stops it on a signal.
export async function register(): Promise<void> {
  if (process.env.NEXT_RUNTIME === 'nodejs') {
    const { stopOnSignals } = await import('portwire/node');
    const { withApp } = await import('./root');
    if (process.env.NEXT_MANUAL_SIG_HANDLE) stopOnSignals();
    await withApp(() => undefined)();
  }
}
