// All that needs the compiler. It is the command's only lazy import, and so one chunk: a read across chunks is slow.
import { forgetDisk } from './source/cache.js';
import { missedInputs, otherInputs } from './source/configs.js';
import { parsedFiles } from './source/project.js';

export { check, checkInSteps } from './check.js';
export { env } from './env.js';
export { graph } from './graph.js';
export { FORMATS } from './reports/findings.js';
export { Watch } from './watch/watch.js';
export { why } from './why.js';

/** The files and the working directory may have changed since. */
export function forgetEarlierRuns(): void {
  forgetDisk();
  for (const known of [parsedFiles, otherInputs, missedInputs]) known.clear();
}
