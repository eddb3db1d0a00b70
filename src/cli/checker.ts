// All that needs the compiler. It is the command's only lazy import, and so one chunk: a read across chunks is slow.
import { forgetDisk } from './project/cache.js';
import { missedInputs, otherInputs } from './project/configs.js';
import { parsedFiles } from './project/project.js';

export { check, checkInSteps } from './commands/check.js';
export { env } from './commands/env.js';
export { graph } from './commands/graph.js';
export { FORMATS } from './reports/findings.js';
export { Watch } from './watch/watch.js';
export { why } from './commands/why.js';

/** The files and the working directory may have changed since. */
export function forgetEarlierRuns(): void {
  forgetDisk();
  for (const known of [parsedFiles, otherInputs, missedInputs]) known.clear();
}
