import type { Script } from './script.js';

interface Call {
  resolve(result: never): void;
  reject(error: Error): void;
}

/** Calls of one operation that travel in one script call. */
export class Batch {
  readonly keys: string[] = [];
  readonly inputs: unknown[] = [];
  /** Each call's place in `inputs`, counted from one as Lua does. */
  readonly picks: number[] = [];
  /** By `performance.now()`. Set when the batch is sent. */
  endsAt = 0;
  isSettled = false;
  onSettled: (() => void) | undefined;
  private readonly calls: Call[] = [];

  constructor(readonly script: Script) {}

  add<Result>(key: string, input: unknown): Promise<Result> {
    // Calls under one rule share one input object, which is then sent and decoded once.
    if (this.inputs.at(-1) !== input) this.inputs.push(input);
    this.picks.push(this.inputs.length);
    this.keys.push(key);
    return new Promise((resolve, reject) => this.calls.push({ resolve, reject }));
  }

  /** A call whose result is an error text fails alone. */
  resolve(results: unknown[]): void {
    this.settle();
    this.calls.forEach((call, index) => {
      const result = results[index];
      if (Array.isArray(result)) call.resolve(result as never);
      else call.reject(new Error(String(result)));
    });
  }

  reject(error: Error): void {
    this.settle();
    for (const call of this.calls) call.reject(error);
  }

  private settle(): void {
    if (this.isSettled) return;
    this.isSettled = true;
    this.onSettled?.();
  }
}
