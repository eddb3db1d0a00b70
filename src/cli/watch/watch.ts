// `portwire check --watch`: one round after another, and what each prints.
import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Outcomes } from '../commands/outcomes.js';
import { type Answer, show, showFailure } from '../output.js';
import type { Report } from '../reports/findings.js';
import { Changes } from './changes.js';
import { WatchMemory } from './memory.js';

/** An editor tells by these lines which findings belong together. */
const BEGIN = 'Checking.';
const END = 'Watching for changes.';

export interface Job {
  readonly format: 'text' | 'github' | 'json';
  steps(known: Outcomes): Generator<void, Report>;
  answer(report: Report): Answer;
}

export class Watch {
  private readonly changes = new Changes();
  private readonly memory = new WatchMemory();
  /** A round that gave way to a save has printed its first line, and the next one goes on from there. */
  private hasBegun = false;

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
    for (;;) {
      const report = await this.round();
      this.changes.observeWhatWasRead();
      if (report) await this.reviewWarnings(report);
      for (const change of await this.changes.next()) this.memory.forget(change);
    }
  }

  /** Gives the report, unless the check has failed or given way to a save. */
  private async round(): Promise<Report | undefined> {
    if (!this.hasBegun) this.begin();
    let report: Report | undefined;
    try {
      const steps = this.job.steps(this.memory.known);
      let step = steps.next();
      for (; !step.done; step = steps.next()) {
        await setImmediate();
        if (this.changes.hasEdit) return undefined;
      }
      report = step.value;
      show(this.job.answer(report));
      this.memory.endRound();
    } catch (error) {
      showFailure(error);
    }
    this.end();
    return report;
  }

  /** Entries that are not checked only tell which registrations they use. So they are read again after the answer. */
  private async reviewWarnings(printed: Report): Promise<void> {
    const known = this.memory.withoutOutdated();
    if (!known) return;
    try {
      const steps = this.job.steps(known);
      for (;;) {
        await setImmediate();
        if (this.changes.hasAny) return;
        const step = steps.next();
        if (!step.done) continue;
        this.memory.replace(known);
        if (isDeepStrictEqual(step.value, printed)) return;
        this.begin();
        show(this.job.answer(step.value));
        break;
      }
    } catch (error) {
      this.begin();
      showFailure(error);
    }
    this.end();
  }

  private begin(): void {
    if (this.job.format === 'text') console.clear();
    console.error(BEGIN);
    this.hasBegun = true;
  }

  private end(): void {
    console.error(END);
    this.hasBegun = false;
  }
}
