/** @internal For sinks that failed side by side. It prints all errors but the first, so that none is lost. */
export function throwFirst(errors: readonly unknown[]): void {
  for (const error of errors.slice(1)) console.error(error);
  if (errors.length) throw errors[0];
}
