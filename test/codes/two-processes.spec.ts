import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ANN, BOB, outcome, startAuthApp } from '../support/auth-app.js';
import { startProcess } from '../support/processes.js';
import { redisSetup, sharedStoreSetups, tally, times } from '../support/setups.js';

describe.each(sharedStoreSetups)('two processes, $name', (setup) => {
  it('send one message for 50 requests, give one session for 50 right codes, and compare 5 of 100 wrong ones', async () => {
    const store = setup.storeOptions();
    const apps = await times(2, () => startProcess(new URL('codes.app.ts', import.meta.url), store));
    const spread = async (count: number, path: string, body: object) =>
      tally((await times(count, (index) => apps[index % 2]!.post(path, body))).map(outcome));

    expect(await spread(50, '/auth/codes', { to: ANN.phone })).toEqual({ 200: 1, resend_too_soon: 49 });
    const sent = (await times(2, (index) => apps[index]!.get('/sent'))).flatMap(({ body }) => body);
    expect(sent).toHaveLength(1);
    expect(await spread(50, '/auth/login/sms', { phone: ANN.phone, code: sent[0].code })).toEqual({
      200: 1,
      code_expired: 49,
    });

    await spread(1, '/auth/codes', { to: BOB.phone });
    expect(await spread(100, '/auth/login/sms', { phone: BOB.phone, code: 'wrong' })).toEqual({
      code_invalid: 5,
      code_attempts_exceeded: 95,
    });
  });
});

describe.skipIf(!redisSetup)('what Redis holds', () => {
  it('shows no code, proof, number or address, and all of it expires', async () => {
    const store = redisSetup.storeOptions();
    const app = await startAuthApp(redisSetup, { ...store, codes: { generate: () => 'ZQXJKV' } });
    await app.codeFor('+447400123456', 'register');
    const proof = await app.proofFor(ANN.email, 'reset-password');

    const redis = new Redis(store.redis as string);
    onTestFinished(() => redis.disconnect());
    const keys = await redis.keys(`${store.keyPrefix}*`);
    expect(keys.length).toBeGreaterThanOrEqual(5);
    const stored = [...keys, ...(await redis.mget(keys))].join('\n');
    for (const secret of ['ZQXJKV', '7400123456', ANN.email, proof.split('.')[2]])
      expect(stored).not.toContain(secret);
    for (const key of keys) expect(await redis.pttl(key)).toBeGreaterThan(0);
  });
});
