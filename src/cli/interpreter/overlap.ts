// An async function is read to its end at once, but its caller goes on at the first `await`. So what the function assigns
// after that is taken back when it returns, and assigned again when time has passed. A once-flag that is set too late shows so.
import type { Value } from './values/values.js';

/** A variable or a property. */
interface Cell {
  value: Value;
}

interface Assignment {
  readonly cell: Cell;
  readonly before: Value;
  readonly after: Value;
}

export class Overlap {
  /** Changes wherever other code may run in between. */
  turn = 0;
  /** What has happened since the first `await` of the calls under way. */
  private log: (Assignment | 'await' | 'possible await')[] = [];
  private takenBack: Assignment[] = [];

  /** To be given to `goOn`, after the call that begins now. */
  get mark(): number {
    return this.log.length;
  }

  assign(cell: Cell, after: Value): void {
    if (this.log.length) this.log.push({ cell, before: cell.value, after });
    cell.value = after;
  }

  await(isCertain: boolean): void {
    this.catchUp();
    this.turn++;
    this.log.push(isCertain ? 'await' : 'possible await');
  }

  /** The caller does not wait for the call that has just been read. */
  goOn(mark: number): void {
    if (this.log.length <= mark) return;
    const events = this.log.splice(mark);
    if (events.some((event) => typeof event === 'string')) this.turn++;
    const first = events.indexOf('await');
    const late = first < 0 ? [] : events.splice(first).filter((event) => typeof event !== 'string');
    for (const event of events) this.log.push(event);
    for (const { cell, before } of late.toReversed()) cell.value = before;
    this.takenBack = this.takenBack.concat(late);
  }

  /** For code that runs at a time which is not known. */
  finishAll(): void {
    this.catchUp();
    if (!this.log.length) return;
    this.turn++;
    this.log = [];
  }

  /** Reads code in the middle of other code, whose calls stay under way. */
  aside(read: () => void): void {
    const { log } = this;
    this.finishAll();
    read();
    this.finishAll();
    this.log = log;
  }

  private catchUp(): void {
    for (const { cell, before, after } of this.takenBack.splice(0)) if (cell.value === before) cell.value = after;
  }
}
