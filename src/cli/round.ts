// What one round of a watch prints. An editor tells by its first and last line which findings belong together.
import { type Answer, show, showFailure } from './output.js';
import type { Report } from './reports/findings.js';

/** A round that takes longer shows what it has found so far, and looks for more this often. */
const PATIENCE_MS = 400;

/** It yields after each entry, so that the watch can end it for a newer one. */
export function* showRound(
  steps: Generator<() => Report, Report>,
  answer: (report: Report) => Answer,
  { clears, showsPartial }: { clears: boolean; showsPartial: boolean },
): Generator<void, void> {
  let due = performance.now() + PATIENCE_MS;
  /** How many findings the last partial report had. */
  let shown: number | undefined;
  let hasEnded = false;
  const print = (report: Report): void => {
    if (clears && shown !== undefined) console.clear();
    show(answer(report));
  };

  if (clears) console.clear();
  console.error('Checking.');
  try {
    let step = steps.next();
    for (; !step.done; step = steps.next()) {
      if (showsPartial && performance.now() > due) {
        const report = step.value();
        if (report.findings.length !== shown) print(report);
        shown = report.findings.length;
        due = performance.now() + PATIENCE_MS;
      }
      yield;
    }
    hasEnded = true;
    print(step.value);
  } catch (error) {
    hasEnded = true;
    showFailure(error);
  } finally {
    // An editor would otherwise keep the partial findings beside those of the next round.
    if (hasEnded || shown !== undefined) console.error('Watching for changes.');
  }
}
