import { race, type Bench } from '../harness/race.js';
import { atLeast, type Verdict } from '../harness/verdict.js';

export async function codes(bench: Bench): Promise<Verdict[]> {
  const { ours, peer } = await race(bench, {
    ours: { label: 'CodeService', contender: 'portcullis-codes' },
    peer: { label: "better-auth's phone plugin", contender: 'better-auth-phone' },
  });
  return [atLeast('send and verify a code', ours, 3, peer)];
}
