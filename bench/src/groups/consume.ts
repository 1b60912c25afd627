import { race, type Bench } from '../harness/race.js';
import { atLeast, type Verdict } from '../harness/verdict.js';

export async function consume(bench: Bench): Promise<Verdict[]> {
  const { many, peerMany, one, peerOne } = await race(bench, {
    many: {
      label: 'RateLimitService.consume, 256 in flight',
      contender: 'portcullis-consume',
      inFlight: 256,
    },
    peerMany: {
      label: 'rate-limiter-flexible, 256 in flight',
      contender: 'rate-limiter-flexible',
      inFlight: 256,
    },
    one: { label: 'RateLimitService.consume, one in flight', contender: 'portcullis-consume', inFlight: 1 },
    peerOne: {
      label: 'rate-limiter-flexible, one in flight',
      contender: 'rate-limiter-flexible',
      inFlight: 1,
    },
  });
  return [atLeast(many.label, many, 5, peerMany), atLeast(one.label, one, 1, peerOne)];
}
