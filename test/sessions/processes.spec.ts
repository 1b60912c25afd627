import { describe, expect, it } from 'vitest';
import { ANN, outcome, PASSWORD } from '../support/auth-app.js';
import { startProcess } from '../support/processes.js';
import { redisSetup, tally, times } from '../support/setups.js';

const ENTRY = new URL('sessions.app.ts', import.meta.url);

/** Express and Fastify on one Redis. Each call takes a number, whose parity picks the process. */
async function startPair(sessions: object) {
  const store = redisSetup.storeOptions();
  const apps = await Promise.all(
    ['express', 'fastify'].map((PLATFORM) =>
      startProcess(ENTRY, store, { PLATFORM, SESSIONS: JSON.stringify(sessions) }),
    ),
  );
  const on = (index: number) => apps[index % 2]!;
  return {
    on,
    signIn: async (index: number) =>
      (await on(index).post('/auth/login/password', { username: 'ann', password: PASSWORD })).body,
    refresh: (index: number, refreshToken: string) => on(index).post('/auth/refresh', { refreshToken }),
    check: async (index: number, token: string) => outcome(await on(index).get('/auth/me', { token })),
    list: async () => (await on(0).get('/users/1/sessions')).body,
  };
}

describe.skipIf(!redisSetup)('two processes on one Redis', () => {
  it('share refreshes, logouts and revokeAll, and take no other token for an access token', async () => {
    const { on, signIn, refresh, check, list } = await startPair({ refreshGrace: '1m' });

    const first = await signIn(0);
    const renewed = await times(5, async (index) => (await refresh(index, first.refreshToken)).body);
    expect(tally(await times(5, (index) => check(index + 1, renewed[index].accessToken)))).toEqual({
      200: 5,
    });

    await on(0).post('/auth/codes', { to: ANN.phone, purpose: 'reset-password' });
    const { proof } = (
      await on(1).post('/auth/codes/verify', { to: ANN.phone, purpose: 'reset-password', code: '123456' })
    ).body;
    const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${first.accessToken.split('.')[1]}.`;
    const others = [proof, first.refreshToken, first.deviceToken, unsigned];
    expect(others).not.toContain(undefined);
    expect(tally(await times(8, (index) => check(index, others[index >> 1])))).toEqual({
      unauthenticated: 8,
    });

    expect(await check(1, first.accessToken)).toBe(200);
    await on(0).post('/auth/logout', {}, { token: first.accessToken });
    expect(await check(1, first.accessToken)).toBe('unauthenticated');

    const ten = await times(10, signIn);
    expect(await list()).toHaveLength(10);
    const raced = await times(11, (index) =>
      index === 5 ? on(index).post('/users/1/sessions/revoke') : refresh(index, ten[index % 10].refreshToken),
    );
    for (const tokens of [...ten, ...raced.filter(({ status }) => status === 200).map(({ body }) => body)]) {
      expect(await check(0, tokens.accessToken)).toBe('unauthenticated');
      expect(outcome(await refresh(1, tokens.refreshToken))).toBe('unauthenticated');
    }
    expect(await list()).toEqual([]);
  }, 60_000);

  it('leave one session of ten at once under a cap of one, and end it with an expired access token', async () => {
    const { on, signIn, refresh, check, list } = await startPair({ maxPerUser: 1, accessTtl: '1ms' });
    const ten = await times(10, signIn);
    expect(await list()).toHaveLength(1);
    const states = await times(10, (index) => check(index + 1, ten[index].accessToken));
    expect(tally(states)).toEqual({ token_expired: 1, session_replaced: 9 });

    const { accessToken, refreshToken } = ten[states.indexOf('token_expired')];
    expect(outcome(await on(0).post('/auth/logout', { refreshToken }, { token: accessToken }))).toBe(204);
    expect(outcome(await refresh(1, refreshToken))).toBe('unauthenticated');
    expect(await list()).toEqual([]);
  }, 60_000);
});
