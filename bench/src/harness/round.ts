/** A round ends at whichever comes first, `ms` or `most` requests. */
export interface Load {
  inFlight: number;
  ms: number;
  most: number;
}

export interface Tally {
  requests: number;
  elapsedMs: number;
  p99Ms: number;
}

/** Keeps the time and the count of one round. */
export class Round {
  private readonly latencies: number[] = [];
  private readonly startedAt = performance.now();
  private now = this.startedAt;
  private begun = 0;

  constructor(private readonly load: Load) {}

  /** The time at which the next request begins, or undefined when the round is over. */
  begin(): number | undefined {
    if (this.begun === this.load.most || this.now - this.startedAt >= this.load.ms) return undefined;
    this.begun++;
    return this.now;
  }

  // One reading of the clock ends a request and begins the next.
  end(begunAt: number): void {
    this.now = performance.now();
    this.latencies.push(this.now - begunAt);
  }

  tally(): Tally {
    return {
      requests: this.latencies.length,
      elapsedMs: this.now - this.startedAt,
      p99Ms: quantile(this.latencies, 0.99),
    };
  }
}

export function quantile(values: number[], share: number): number {
  const sorted = Float64Array.from(values).sort();
  const place = (sorted.length - 1) * share;
  const [below = NaN, above = NaN] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}
