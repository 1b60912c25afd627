import { SessionService } from 'nestjs-portcullis';
import { describe, expect, it } from 'vitest';
import { ANN, BOB, outcome, PASSWORD } from '../support/auth-app.js';
import { memorySetup, setups, storeSetups, tally, times } from '../support/setups.js';
import { startSessionApp } from './session-app.js';

describe.each(setups)('listing and ending sessions, $name', (setup) => {
  it('lists address, user agent and last use, and ends one or all, for their owner alone', async () => {
    const app = await startSessionApp(setup);
    const phone = await app.tokens(
      'ann',
      {},
      { from: '203.0.113.7', headers: { 'user-agent': 'Phone 1.0 (é; %s\t)' } },
    );
    const [laptop, bob] = [await app.tokens(), await app.tokens('bob')];
    app.clock.advance('10m');
    const { body: list, headers } = await app.get('/auth/sessions', { token: laptop.accessToken });
    expect(headers.get('cache-control')).toBe('no-store');
    expect(list).toEqual([
      {
        id: expect.any(String),
        method: 'password',
        ip: '203.0.113.7',
        userAgent: 'Phone 1.0 (?; %s?)',
        createdAt: expect.any(Number),
        lastUsedAt: list[0].createdAt,
        expiresAt: list[0].createdAt + 86_400,
        current: false,
      },
      expect.objectContaining({ ip: '127.0.0.1', current: true }),
    ]);
    expect(list[1].lastUsedAt - list[1].createdAt).toBeGreaterThanOrEqual(600);

    expect((await app.get(`/auth/sessions?userId=1`, { token: bob.accessToken })).body).toHaveLength(1);
    expect((await app.delete(`/auth/sessions/${list[0].id}`, { token: bob.accessToken })).status).toBe(204);
    expect(await app.check(phone.accessToken)).toBe(200);

    expect((await app.delete(`/auth/sessions/${list[0].id}`, { token: laptop.accessToken })).status).toBe(
      204,
    );
    expect([await app.check(phone.accessToken), await app.check(laptop.accessToken)]).toEqual([
      'unauthenticated',
      200,
    ]);
    expect((await app.delete('/auth/sessions', { token: laptop.accessToken })).status).toBe(204);
    expect([await app.check(laptop.accessToken), await app.check(bob.accessToken)]).toEqual([
      'unauthenticated',
      200,
    ]);
  });

  it('logs out by either token, expired or not, and answers a repeat alike', async () => {
    const app = await startSessionApp(setup);
    const [first, second, third, kept] = await times(4, () => app.tokens());
    app.clock.advance('16m');
    for (let round = 0; round < 2; round++) {
      const answers = [
        await app.post('/auth/logout', undefined, { token: first.accessToken }),
        await app.post('/auth/logout', { refreshToken: second.refreshToken }, { form: true }),
        await app.post('/auth/logout', { refreshToken: third.refreshToken }, { token: third.accessToken }),
      ];
      expect(answers.map(outcome)).toEqual([204, 204, 204]);
    }
    const after = await Promise.all(
      [first, second, third, kept].map((each) => app.refresh(each.refreshToken)),
    );
    expect(after.map(outcome)).toEqual(['unauthenticated', 'unauthenticated', 'unauthenticated', 200]);
  });
});

describe.each(storeSetups)('the cap on sessions on $store', (setup) => {
  it('evicts the oldest, and tells its holder why', async () => {
    const app = await startSessionApp(setup, { sessions: { maxPerUser: 2 } });
    const all = [await app.tokens(), await app.tokens(), await app.tokens()];
    expect(await times(3, (index) => app.check(all[index].accessToken))).toEqual([
      'session_replaced',
      200,
      200,
    ]);
    app.clock.advance('1h');
    expect(await app.check(all[0].accessToken)).toBe('session_replaced');
    expect(outcome(await app.refresh(all[0].refreshToken))).toBe('session_replaced');
    expect(await app.nest.get(SessionService).list(ANN.id)).toHaveLength(2);
  });

  it('rejects all but two of ten sign-ins at once, until a session ends or runs out', async () => {
    const app = await startSessionApp(setup, { sessions: { maxPerUser: 2, onLimit: 'reject' } });
    const answers = await times(10, () => app.signIn());
    expect(tally(answers.map(outcome))).toEqual({ 200: 2, session_limit: 8 });
    await app.post(
      '/auth/logout',
      {},
      { token: answers.find(({ status }) => status === 200)!.body.accessToken },
    );
    expect([outcome(await app.signIn()), outcome(await app.signIn())]).toEqual([200, 'session_limit']);
    app.clock.advance('1d');
    expect(outcome(await app.signIn())).toBe(200);
  });

  it('takes text that is no session id for no session', async () => {
    const app = await startSessionApp(setup);
    const sessions = app.nest.get(SessionService);
    await app.tokens();
    for (const id of ['', '*', '\ud800', '\n', 'x'.repeat(10_000)])
      expect(await sessions.revoke(ANN.id, id)).toBe(false);
    expect(await sessions.revokeAll(ANN.id, { except: '\ud800' })).toBe(1);
  });
});

describe('SessionService', () => {
  it.each([
    [undefined, 20],
    [false, 22],
  ] as const)('holds, with maxPerUser %s, %i of 22 sessions', async (maxPerUser, count) => {
    const app = await startSessionApp(memorySetup, { sessions: { maxPerUser } });
    await times(22, () => app.signIn('bob', PASSWORD));
    expect(await app.nest.get(SessionService).list(BOB.id)).toHaveLength(count);
  });

  it('tells what it ended, and can spare one session', async () => {
    const app = await startSessionApp(memorySetup);
    const sessions = app.nest.get(SessionService);
    const [kept, ended] = await times(4, async () => app.idOf((await app.tokens()).accessToken));
    expect([
      await sessions.revoke(BOB.id, ended!),
      await sessions.revoke(1, ended!),
      await sessions.revoke('1', ended!),
    ]).toEqual([false, true, false]);
    expect(await sessions.revokeAll(1, { except: kept })).toBe(2);
    expect((await sessions.list('1')).map(({ id }) => id)).toEqual([kept]);
  });

  it('refuses a missing or mistaken id, and ends nothing', async () => {
    const app = await startSessionApp(memorySetup);
    const sessions = app.nest.get(SessionService);
    const { accessToken, user } = await app.tokens();
    await expect(sessions.revoke(1, undefined as never)).rejects.toThrow('sessionId: is missing');
    await expect(sessions.revokeAll(1, { except: user })).rejects.toThrow(
      'except: must be the id of a session',
    );
    await expect(sessions.revokeAll(user)).rejects.toThrow('A user id must be text or a number');
    expect(await app.check(accessToken)).toBe(200);
  });
});
