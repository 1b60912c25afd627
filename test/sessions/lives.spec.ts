import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { outcome } from '../support/auth-app.js';
import { sharedUrl } from '../support/servers/shared.js';
import { memorySetup, redisSetup, storeSetups, tally, times } from '../support/setups.js';
import { startSessionApp } from './session-app.js';

describe.each(storeSetups)('the life of a session on $store', (setup) => {
  it('lets an access token expire after 15 minutes, and a refresh replace it in the same session', async () => {
    const app = await startSessionApp(setup);
    const first = await app.tokens();
    const sessionId = await app.idOf(first.accessToken);
    app.clock.advance('14m');
    expect(await app.check(first.accessToken)).toBe(200);
    app.clock.advance('1m');
    expect(await app.check(first.accessToken)).toBe('token_expired');
    const { body, headers } = await app.refresh(first.refreshToken);
    expect(body).toMatchObject({ tokenType: 'Bearer', expiresIn: 900, user: { id: 1 } });
    expect(headers.get('cache-control')).toBe('no-store');
    expect(await app.idOf(body.accessToken)).toBe(sessionId);
  });

  it('keeps a session that is used, up to its lifetime, and ends one that is idle', async () => {
    const app = await startSessionApp(setup, {
      sessions: { accessToken: 'opaque', idle: '1h', lifetime: '3h' },
    });
    const [busy, idle] = [await app.tokens(), await app.tokens()];
    const seen = [];
    for (let step = 0; step < 4; step++) {
      app.clock.advance('50m');
      seen.push(await app.check(busy.accessToken));
      if (step === 1) expect(await app.check(idle.accessToken)).toBe('unauthenticated');
    }
    expect(seen).toEqual([200, 200, 200, 'unauthenticated']);
  });

  it('lets the use of a short session leave a remembered one its whole life', async () => {
    const app = await startSessionApp(setup, { sessions: { accessToken: 'opaque', idle: '1h' } });
    const [remembered, short] = [await app.tokens('ann', { rememberMe: true }), await app.tokens()];
    app.clock.advance('50m');
    expect(await app.check(short.accessToken)).toBe(200);
    app.clock.advance('13d');
    expect(await app.check(short.accessToken)).toBe('unauthenticated');
    const listed = await app.get('/auth/sessions', { token: remembered.accessToken });
    expect(listed.body).toMatchObject([{ id: await app.idOf(remembered.accessToken) }]);
  });

  it('counts a refresh as use, and gives no token that outlives the session', async () => {
    const app = await startSessionApp(setup, { sessions: { idle: '1h', lifetime: '105m' } });
    let tokens = await app.tokens();
    for (let step = 0; step < 2; step++) {
      app.clock.advance('50m');
      tokens = (await app.refresh(tokens.refreshToken)).body;
    }
    expect(tokens.expiresIn).toBeLessThanOrEqual(300);
    app.clock.advance('5m');
    expect(outcome(await app.refresh(tokens.refreshToken))).toBe('unauthenticated');
  });

  it('gives each of five refreshes at once a working token', async () => {
    const app = await startSessionApp(setup);
    const { refreshToken } = await app.tokens();
    const answers = await times(5, () => app.refresh(refreshToken));
    expect(tally(await times(5, (index) => app.check(answers[index]!.body.accessToken)))).toEqual({ 200: 5 });
    app.clock.advance('1m');
    expect(outcome(await app.refresh(answers[0]!.body.refreshToken))).toBe(200);
  });

  it('counts the grace from the first use, and ends that session alone at a later repeat', async () => {
    const app = await startSessionApp(setup, { sessions: { refreshGrace: '1m' } });
    const [stolen, other] = [await app.tokens(), await app.tokens()];
    const next = (await app.refresh(stolen.refreshToken)).body;
    const latest = (await app.refresh(next.refreshToken)).body;
    app.clock.advance('40s');
    expect(outcome(await app.refresh(stolen.refreshToken))).toBe(200);
    app.clock.advance('20s');
    expect(outcome(await app.refresh(stolen.refreshToken))).toBe('unauthenticated');
    expect(await app.check(latest.accessToken)).toBe('unauthenticated');
    expect(outcome(await app.refresh(latest.refreshToken))).toBe('unauthenticated');
    expect(await app.check(other.accessToken)).toBe(200);
  });

  it('lets one of five refreshes at once pass when there is no grace', async () => {
    const app = await startSessionApp(setup, { sessions: { refreshGrace: false } });
    const { refreshToken, accessToken } = await app.tokens();
    expect(tally((await times(5, () => app.refresh(refreshToken))).map(outcome))).toEqual({
      200: 1,
      unauthenticated: 4,
    });
    expect(await app.check(accessToken)).toBe('unauthenticated');
  });
});

describe('the life of a session', () => {
  async function daysOf(sessions: object, rememberMe: boolean, everyDays: number) {
    const app = await startSessionApp(memorySetup, { sessions: { accessToken: 'opaque', ...sessions } });
    const { accessToken, expiresIn } = await app.tokens('ann', { rememberMe });
    let lifetime = 0;
    for (; (await app.check(accessToken)) === 200; lifetime += everyDays) app.clock.advance(`${everyDays}d`);
    return { idle: expiresIn / 86_400, lifetime };
  }

  it.each([
    [{}, false, 0.5, { idle: 1, lifetime: 7 }],
    [{}, true, 10, { idle: 14, lifetime: 30 }],
    [{ idle: false }, false, 3.5, { idle: 7, lifetime: 7 }],
    [{ remember: false }, true, 0.5, { idle: 1, lifetime: 7 }],
    [{ remember: { idle: '2d', lifetime: '3d' } }, true, 1, { idle: 2, lifetime: 3 }],
    [{ idle: '40d', lifetime: '90d' }, true, 30, { idle: 40, lifetime: 90 }],
  ])('follows %j with rememberMe %s', async (sessions, rememberMe, everyDays, days) => {
    expect(await daysOf(sessions, rememberMe, everyDays)).toEqual(days);
  });

  it('has one token and no refresh route when it is opaque', async () => {
    const app = await startSessionApp(memorySetup, { sessions: { accessToken: 'opaque' } });
    const tokens = await app.tokens();
    expect(Object.keys(tokens).sort()).toEqual([
      'accessToken',
      'deviceToken',
      'expiresIn',
      'tokenType',
      'user',
    ]);
    expect((await app.refresh(tokens.accessToken)).status).toBe(404);
    await app.post('/auth/logout', undefined, { token: tokens.accessToken });
    expect(await app.check(tokens.accessToken)).toBe('unauthenticated');
  });

  it('does not spend a refresh token while the users table fails', async () => {
    const app = await startSessionApp(memorySetup, { sessions: { refreshGrace: false, accessTtl: '1m' } });
    const { refreshToken } = await app.tokens();
    app.users.fault = new Error('The table is away');
    expect(outcome(await app.refresh(refreshToken))).toBe(500);
    app.users.fault = undefined;
    expect((await app.refresh(refreshToken)).body.expiresIn).toBe(60);
  });

  it.skipIf(!redisSetup)('leaves an expiry on every key when it is touched with 300 ms left', async () => {
    const store = redisSetup.storeOptions();
    const start = Date.now();
    let skipped = 0;
    const clock = { now: () => start + skipped };
    const app = await startSessionApp(redisSetup, { ...store, clock, sessions: { lifetime: '10m' } });
    const redis = new Redis((await sharedUrl('redis'))!);
    onTestFinished(() => redis.disconnect());
    const { accessToken, refreshToken } = await app.tokens();

    skipped = 600_000 - 300;
    for (const touch of [
      () => app.check(accessToken),
      async () => outcome(await app.refresh(refreshToken)),
    ]) {
      expect(await touch()).toBe(200);
      const keys = await redis.keys(`${store.keyPrefix}*`);
      expect(keys.filter((key) => key.startsWith(`${store.keyPrefix}1s`))).toHaveLength(1);
      expect(await Promise.all(keys.map((key) => redis.pttl(key)))).not.toContain(-1);
    }
    skipped = 600_000;
    expect(outcome(await app.refresh(refreshToken))).toBe('unauthenticated');
  });
});
