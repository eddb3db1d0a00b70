/** @internal The flush at the end of a stop. No other will come, so it is run again for each line that is logged later. */
export class LastFlush {
  private status: 'ahead' | 'running' | 'over' = 'ahead';
  private lines = 0;
  private readonly flush: () => Promise<void>;

  constructor(flush: () => Promise<void>) {
    this.flush = flush;
  }

  noteLine(): void {
    this.lines++;
    if (this.status === 'over') this.run().catch(console.error);
  }

  async run(): Promise<void> {
    const { lines } = this;
    this.status = 'running';
    try {
      await this.flush();
      // Only once more, since a sink may log in each of its flushes.
      if (this.lines > lines) await this.flush();
    } finally {
      this.status = 'over';
    }
  }
}
