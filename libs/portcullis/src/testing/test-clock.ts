import type { Clock } from '../core/clock.js';
import type { Duration } from '../core/duration.js';
import { Option } from '../core/option.js';

/** The real time, plus whatever a test has skipped. Give it as the `clock` option. */
export class TestClock implements Clock {
  private skipped = 0;

  now(): number {
    return Date.now() + this.skipped;
  }

  advance(duration: Duration): void {
    this.skipped += new Option(duration, 'advance').duration({ zero: true });
  }
}
