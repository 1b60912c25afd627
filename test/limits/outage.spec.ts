import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { StoreHealth } from '../../libs/portcullis/src/store/store-health.js';
import { RedisServer } from '../support/servers/redis-server.js';
import { redisSetup, tally, times } from '../support/setups.js';
import { inTurn, Lockout, RateLimit, routeWith, startLimited } from './limited-app.js';

const RATE = { limit: 2, window: '1m' };
const LOCKOUT = { failures: 2, window: '1m', lockFor: '1m' };

async function startOnOwnRedis(...decorators: MethodDecorator[]) {
  const redis = await RedisServer.start();
  onTestFinished(() => redis.close());
  const limits = { redis: redis.url, storeTimeout: '250ms', keyPrefix: undefined };
  const app = await startLimited(redisSetup, routeWith(...decorators), { limits });
  const isUp = () =>
    vi.waitFor(async () => expect((await app.nest.get(StoreHealth).check()).ok).toBe(true), 15_000);
  await isUp();
  return { ...app, redis, isUp };
}

describe.skipIf(!redisSetup)('while Redis is down', () => {
  it.each([
    ['@RateLimit counts in the process', RateLimit(RATE), [400, 400, 429]],
    ["@RateLimit with 'deny' answers 503", RateLimit({ ...RATE, onStoreError: 'deny' }), [503, 503, 503]],
    [
      "@RateLimit with 'allow' limits nothing",
      RateLimit({ ...RATE, onStoreError: 'allow' }),
      [400, 400, 400],
    ],
    ['@Lockout answers 503', Lockout(LOCKOUT), [503, 503, 503]],
    [
      "@Lockout with 'local' counts in the process",
      Lockout({ ...LOCKOUT, onStoreError: 'local' }),
      [400, 400, 429],
    ],
    ["@Lockout with 'allow' locks nobody", Lockout({ ...LOCKOUT, onStoreError: 'allow' }), [400, 400, 400]],
  ])('%s, and Redis counts again once it is back', async (_name, decorator, statuses) => {
    const app = await startOnOwnRedis(decorator);
    const guess = () => app.post('/try', { code: 'wrong' });
    await app.redis.stop();
    expect(await inTurn(3, guess)).toEqual(statuses);
    await app.redis.restart();
    await app.isUp();
    expect(await inTurn(3, guess)).toEqual([400, 400, 429]);
  });

  it('a frozen server fails all who wait for a place, and a failure that it cannot record, with a 503', async () => {
    const { lockouts, redis } = await startOnOwnRedis();
    const held = await times(2, () => lockouts.reserve('card', LOCKOUT));
    const waiting = times(20, () => lockouts.reserve('card', LOCKOUT).catch((error) => error.code));
    await lockouts.inspect('card', LOCKOUT);
    redis.freeze();
    expect(tally(await waiting)).toEqual({ store_unavailable: 20 });
    await expect(held[0]!.settle('failure')).rejects.toMatchObject({ code: 'store_unavailable' });
    await expect(held[1]!.settle('success')).resolves.toBeUndefined();
  });

  it('support staff get a 503, not the count of one process', async () => {
    const { rates, redis } = await startOnOwnRedis();
    await redis.stop();
    await expect(rates.inspect('ann', RATE)).rejects.toMatchObject({ code: 'store_unavailable' });
    await expect(rates.reset('ann', RATE)).rejects.toMatchObject({ code: 'store_unavailable' });
  });
});

describe.skipIf(!redisSetup)('what Redis holds', () => {
  it('is a bare integer under a 29-byte key for a fixed window', async () => {
    const { rates, redis } = await startOnOwnRedis();
    await times(3, () => rates.consume({ ip: '203.0.113.7' }, RATE));
    const [key] = await redis.call('KEYS', 'portcullis:1r*');
    expect([key.length, await redis.call('OBJECT', 'ENCODING', key)]).toEqual([29, 'int']);
  });

  it('expires, except for a lock that lasts forever', async () => {
    const { rates, lockouts, redis } = await startOnOwnRedis();
    for (const algorithm of ['fixed', 'sliding', 'token-bucket'] as const) {
      for (const penalty of [undefined, '1h'])
        await times(3, () => rates.consume('ann', { ...RATE, algorithm, penalty }));
    }
    await lockouts.reserve('in flight', LOCKOUT);
    for (const lockFor of [['1m', 'forever'], ['forever']]) {
      await (await lockouts.reserve(lockFor[0]!, { ...LOCKOUT, failures: 1, lockFor })).settle('failure');
    }
    const keys: string[] = await redis.call('KEYS', 'portcullis:1[rl]*');
    const lasting = await Promise.all(keys.map(async (key) => (await redis.call('PTTL', key)) === -1));
    expect(tally(lasting)).toEqual({ false: 8, true: 1 });
  });
});
