// `portwire check --watch`: one round after another, and what each prints.
import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Memory } from '../commands/check.js';
import { type Answer, show, showFailure } from '../output.js';
import type { Report } from '../reports/findings.js';
import { Changes } from './changes.js';
import { WatchMemory } from './memory.js';

/** A round that takes longer shows what it has found so far, and looks for more this often. */
const PATIENCE_MS = 400;
/** An editor tells by these lines which findings belong together. */
const BEGIN = 'Checking.';
const END = 'Watching for changes.';

export interface Job {
  readonly format: 'text' | 'github' | 'json';
  steps(memory: Memory): Generator<() => Report, Report>;
  answer(report: Report): Answer;
}

export class Watch {
  private readonly changes = new Changes();
  private readonly memory = new WatchMemory();
  /** When a partial report is due. A round that gave way to a save before it printed anything passes this on. */
  private due: number | undefined;

  constructor(private readonly job: Job) {}

  /** It ends only if a folder cannot be watched. */
  async run(): Promise<never> {
    try {
      this.changes.begin();
      return await this.repeat();
    } finally {
      this.changes.end();
    }
  }

  private async repeat(): Promise<never> {
    for (let showsPartial = false; ; showsPartial = this.job.format !== 'json') {
      const report = await this.round(showsPartial);
      this.changes.observeWhatWasRead();
      if (report) await this.reviewWarnings(report);
      for (const change of await this.changes.next()) this.memory.forget(change);
    }
  }

  /** Gives the whole report, unless the check has failed or given way to a save. */
  private async round(showsPartial: boolean): Promise<Report | undefined> {
    if (this.due === undefined) this.begin();
    this.due ??= performance.now() + PATIENCE_MS;
    let shown: Report | undefined;
    let whole: Report | undefined;
    try {
      const steps = this.job.steps(this.memory);
      let step = steps.next();
      for (; !step.done; step = steps.next()) {
        if (showsPartial && performance.now() > this.due) shown = this.showPartial(step.value(), shown);
        await setImmediate();
        if (this.changes.hasEdit) break;
      }
      if (step.done) whole = this.print(step.value, !!shown);
      else if (!shown) return undefined;
    } catch (error) {
      showFailure(error);
    }
    // Also after a partial report, which an editor would otherwise keep beside the next round's.
    console.error(END);
    this.due = undefined;
    if (whole) this.memory.endRound();
    return whole;
  }

  private showPartial(report: Report, shown: Report | undefined): Report {
    this.due = performance.now() + PATIENCE_MS;
    return report.findings.length === shown?.findings.length ? shown : this.print(report, !!shown);
  }

  /** Entries that are not checked only tell which registrations they use. So they are read again after the answer. */
  private async reviewWarnings(printed: Report): Promise<void> {
    const known = this.memory.withoutOutdated();
    if (!known) return;
    try {
      const steps = this.job.steps({ known, order: (entries) => entries });
      for (;;) {
        await setImmediate();
        if (this.changes.hasAny) return;
        const step = steps.next();
        if (!step.done) continue;
        this.memory.replace(known);
        if (isDeepStrictEqual(step.value, printed)) return;
        this.begin();
        this.print(step.value, false);
        break;
      }
    } catch (error) {
      this.begin();
      showFailure(error);
    }
    console.error(END);
  }

  private begin(): void {
    if (this.job.format === 'text') console.clear();
    console.error(BEGIN);
  }

  private print(report: Report, replaces: boolean): Report {
    if (replaces && this.job.format === 'text') console.clear();
    show(this.job.answer(report));
    return report;
  }
}
