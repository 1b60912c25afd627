/** Our idea of Redis's time, learned from its replies, so that a deadline holds when the two clocks differ. */
export class ServerClock {
  /** Add to `performance.now()` for the server's time, or a moment before it. */
  private offset = Date.now() - performance.now();
  private isGuess = true;

  /** The server's time at a moment of `performance.now()`. It errs early, as a timer may by a millisecond or two. */
  at(moment: number): number {
    return Math.floor(moment + this.offset) - 2;
  }

  /** The server read its clock between `sentAt` and now. Keeps the tightest lower bound that still fits. */
  learn(serverTime: number, sentAt: number): void {
    const most = serverTime + 1 - sentAt;
    const least = serverTime - performance.now();
    if (this.isGuess || least > this.offset || most < this.offset) this.offset = least;
    this.isGuess = false;
  }
}
