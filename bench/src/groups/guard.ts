import { race, type Bench } from '../harness/race.js';
import { ahead, atLeast, baseline, noCost, roundTrips, type Verdict } from '../harness/verdict.js';

export async function guard(bench: Bench): Promise<Verdict[]> {
  const { first, second, ours, twenty, neither, recipe, keyObject, betterAuth } = await race(bench, {
    first: { label: 'bare route', contender: 'bare' },
    second: { label: 'bare route, again', contender: 'bare' },
    waiting: { label: 'empty guard that waits a turn', contender: 'bare', waitsATurn: true },
    recipe: { label: 'passport-jwt recipe', contender: 'passport-jwt' },
    keyObject: { label: 'passport-jwt with a KeyObject', contender: 'passport-jwt', keyObject: true },
    betterAuth: { label: 'better-auth', contender: 'better-auth-guard' },
    neither: { label: 'route with no guard or limit', contender: 'portcullis-idle' },
    ours: { label: 'TokenAuthGuard', contender: 'portcullis-guard' },
    twenty: {
      label: 'TokenAuthGuard, 20 sessions a user',
      contender: 'portcullis-guard',
      sessionsPerUser: 20,
    },
  });
  const base = baseline(first, second);
  const work = 'TokenAuthGuard, Fastify';
  return [
    atLeast(work, ours, 0.75, base.bare),
    atLeast(work, ours, 5, recipe),
    atLeast(work, ours, 5, betterAuth),
    ahead(work, ours, keyObject),
    roundTrips(work, ours, 1),
    atLeast(twenty.label, twenty, 0.85, { ...ours, label: 'one session a user' }),
    roundTrips(neither.label, neither, 0),
    noCost(neither.label, neither, base),
  ];
}
