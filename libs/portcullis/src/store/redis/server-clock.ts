/** Our idea of Redis's time, learned from its replies, so that a deadline holds when the two clocks differ. */
export class ServerClock {
  /** Add to `performance.now()` for the server's time, or a moment after it. */
  private offset = Date.now() - performance.now();

  /** The server's time at a moment of `performance.now()`. */
  at(moment: number): number {
    return Math.ceil(moment + this.offset);
  }

  /** The server read its clock between `sentAt` and now. Keeps the tightest bound that still fits. */
  learn(serverTime: number, sentAt: number): void {
    const most = serverTime + 1 - sentAt;
    const least = serverTime - performance.now();
    if (most < this.offset || least > this.offset) this.offset = most;
  }
}
