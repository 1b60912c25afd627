import { race, type Bench } from '../harness/race.js';
import { atLeast, atMost, type Verdict } from '../harness/verdict.js';

export async function password(bench: Bench): Promise<Verdict[]> {
  // Twice Node's thread pool, so that a hash is always waiting.
  const hashing = { inFlight: 8, stretch: 3 };
  const { bare, signIn, locked } = await race(bench, {
    bare: { label: 'bare argon2id', contender: 'argon2', ...hashing },
    signIn: { label: 'password sign-in', contender: 'portcullis-password', ...hashing },
    locked: { label: 'attempt on a locked account', contender: 'portcullis-password', refused: true },
  });
  const shareOfHash = (locked.cpuMicros + locked.redisMicros) / bare.cpuMicros;
  return [
    atLeast(signIn.label, signIn, 0.9, bare),
    atMost(locked.label, shareOfHash, 0.05, '× the CPU time of one hash'),
  ];
}
