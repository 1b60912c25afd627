import { Round, type Load, type Tally } from './round.js';

/** Load on a function, in the contender's own process. Each call gets the next serial number. */
export class CallLoad {
  private serial = 0;

  constructor(private readonly call: (serial: number) => Promise<unknown>) {}

  async run(load: Load): Promise<Tally> {
    const round = new Round(load);
    await Promise.all(Array.from({ length: load.inFlight }, () => this.keepCalling(round)));
    return round.tally();
  }

  private async keepCalling(round: Round): Promise<void> {
    for (let begunAt = round.begin(); begunAt !== undefined; begunAt = round.begin()) {
      await this.call(this.serial++);
      round.end(begunAt);
    }
  }
}

/** Makes `count` calls, numbered from zero, to set a scenario up. */
export async function callEach(count: number, call: (serial: number) => Promise<unknown>): Promise<void> {
  await new CallLoad(call).run({ inFlight: 256, ms: Infinity, most: count });
}
