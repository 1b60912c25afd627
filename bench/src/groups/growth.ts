import { race, type Bench } from '../harness/race.js';
import { figure } from '../harness/report.js';
import { atLeast, type Verdict } from '../harness/verdict.js';

export async function growth(bench: Bench): Promise<Verdict[]> {
  const holding = (keys: number) =>
    ({ label: `${figure(keys)} live keys`, contender: 'portcullis-consume', inFlight: 256, keys }) as const;
  const { check, clients } = bench.settings;
  const keys = check ? clients : 10 * clients;
  const { small, large } = await race(bench, { small: holding(keys), large: holding(10 * keys) });
  return [atLeast(`RateLimitService.consume, ${large.label}`, large, 0.85, small)];
}
