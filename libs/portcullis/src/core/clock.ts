/** Stands in for the store's own time. For tests only; see `TestClock`. */
export interface Clock {
  /** Milliseconds since 1970, never behind the real time. */
  now(): number;
}
