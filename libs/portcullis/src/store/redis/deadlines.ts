import type { Batch } from './batch.js';

/** The batches that are under way. All have the same time, so one timer, set for the oldest, watches them all. */
export class Deadlines {
  /** Oldest first. The first is never settled; a later one may be, and then waits for those before it. */
  private readonly batches: Batch[] = [];
  private timer: NodeJS.Timeout | undefined;
  private onIdle: (() => void) | undefined;

  constructor(private readonly onOverdue: (batch: Batch) => void) {}

  get isIdle(): boolean {
    return this.batches.length === 0;
  }

  watch(batch: Batch): void {
    this.batches.push(batch);
    this.timer ??= this.timerFor(batch);
  }

  release(batch: Batch): void {
    batch.isSettled = true;
    while (this.batches[0]?.isSettled) this.batches.shift();
    if (this.isIdle) this.onIdle?.();
  }

  /** Waits until every batch has ended. */
  async close(): Promise<void> {
    if (!this.isIdle) await new Promise<void>((resolve) => (this.onIdle = resolve));
    clearTimeout(this.timer);
  }

  private timerFor({ endsAt }: Batch): NodeJS.Timeout {
    const expire = (): void => {
      // Timers run before sockets are read, so after a stall the reply may be there already: look once more.
      const dueAt = performance.now();
      setImmediate(() => this.expire(dueAt));
    };
    return setTimeout(expire, Math.ceil(endsAt - performance.now()));
  }

  private expire(dueAt: number): void {
    this.timer = undefined;
    for (let batch = this.batches[0]; batch; batch = this.batches[0]) {
      if (batch.endsAt > dueAt) return void (this.timer = this.timerFor(batch));
      this.release(batch);
      this.onOverdue(batch);
    }
  }
}
