import { describe, expect, it } from 'vitest';
import { ANN, outcome, PASSWORD, startAuthApp } from '../support/auth-app.js';
import { memorySetup, setups } from '../support/setups.js';
import { guess, inTurn, WRONG } from './guesses.js';

describe.each(setups)('signing in by password, $name', (setup) => {
  it('takes a username, an email or a phone, as JSON or a form, and reaches a guarded route', async () => {
    const app = await startAuthApp(setup);
    const { body, headers } = await app.signIn();
    expect(body).toEqual({
      accessToken: expect.any(String),
      refreshToken: expect.any(String),
      tokenType: 'Bearer',
      expiresIn: 900,
      deviceToken: expect.any(String),
      user: { ...ANN, permissions: [] },
    });
    expect(headers.get('cache-control')).toBe('no-store');
    const me = await app.get('/auth/me', { token: body.accessToken });
    expect(me.body).toMatchObject({ id: '1', username: 'ann', method: 'password' });

    for (const name of [
      ' ANN ',
      'ａｎｎ',
      'Ann@Example.com',
      '(202) 555-0123',
      '202ー555ー0123',
      ANN.phone,
    ]) {
      expect((await app.signIn(name, PASSWORD, {}, { form: true })).body.user.id).toBe(1);
    }
  });

  it('names the field of a bad body, and asks neither the users table nor the hasher', async () => {
    const app = await startAuthApp(setup);
    const right = { username: 'ann', password: PASSWORD };
    const bodies: [unknown, string][] = [
      [undefined, 'username'],
      [[right], 'username'],
      [{ ...right, username: '  ' }, 'username'],
      [{ ...right, username: 'ann\0' }, 'username'],
      [{ ...right, username: 'zo\ufffd' }, 'username'],
      [{ ...right, deviceToken: 7 }, 'deviceToken'],
      [{ ...right, rememberMe: 'perhaps' }, 'rememberMe'],
    ];
    for (const field of ['username', 'password']) {
      for (const value of [undefined, null, '', 7, ['ann'], { $ne: '' }, 'x'.repeat(90_000)])
        bodies.push([{ ...right, [field]: value }, field]);
    }
    for (const [body, field] of bodies) {
      const answer = await app.post(`/auth/login/password?${new URLSearchParams(right).toString()}`, body);
      expect(answer.body).toEqual({
        statusCode: 400,
        error: 'Bad Request',
        code: 'invalid_request',
        field,
        message: expect.stringContaining(field),
      });
    }
    expect([app.users.calls, app.hasher.checks]).toEqual([0, 0]);
  });
});

describe('what a password sign-in tells', () => {
  it('gives a known and an unknown name the same answers, with one hash check each', async () => {
    const app = await startAuthApp(memorySetup);
    const story = (spellings: string[]) =>
      inTurn(7, async (index) => {
        const before = app.hasher.checks;
        const { body, headers } = await app.signIn(spellings[index % spellings.length], WRONG);
        const waits = body.retryAfter > 0;
        return {
          ...body,
          retryAfter: waits,
          headers: [...headers.keys()],
          checks: app.hasher.checks - before,
        };
      });
    const known = await story(['ann', 'ANN', ' ann']);
    expect(known.map(({ checks }) => checks)).toEqual([1, 1, 1, 1, 1, 0, 0]);
    expect(await story(['zed', 'ZED', ' zed'])).toEqual(known);
    expect(await story(['+14155550123', '(415) 555-0123'])).toEqual(known);
    expect(await story(['zed@example.com', 'Zed@Example.com'])).toEqual(known);
  });

  it.each([
    ['disabled', 'account_disabled'],
    ['locked', 'account_locked'],
    ['expired', 'account_expired'],
    ['password_expired', 'password_expired'],
    ['pending', 'account_disabled'],
  ])('tells the status %s only after the right password', async (status, code) => {
    const app = await startAuthApp(memorySetup);
    app.users.row(1).status = status;
    expect(await guess(app, 1)).toEqual(['invalid_credentials']);
    expect((await app.signIn()).body).toMatchObject({ statusCode: 403, code });
  });

  it('gives the true reason to the event alone', async () => {
    const app = await startAuthApp(memorySetup);
    const failed = app.record('login.failed');
    await guess(app, 1, 'zed');
    await guess(app, 6);
    expect([failed[0], failed[1], failed[6]]).toMatchObject([
      { method: 'password', reason: 'unknown_user', userId: undefined },
      { reason: 'wrong_password', userId: '1', ip: '127.0.0.1' },
      { reason: 'locked_out', userId: '1' },
    ]);
  });
});

describe('the users table', () => {
  it('is asked for an email or a phone before a username that looks like one', async () => {
    const app = await startAuthApp(memorySetup);
    app.users.row('b-2').username = ANN.email;
    expect((await app.signIn(ANN.email)).body.user.id).toBe(1);
  });

  it('may keep emails and numbers as usernames', async () => {
    const app = await startAuthApp(memorySetup);
    app.users.row(1).username = 'Office@example.com';
    app.users.row('b-2').username = '4155550123';
    expect((await app.signIn('Office@example.com')).body.user.id).toBe(1);
    expect((await app.signIn('4155550123')).body.user.id).toBe('b-2');
  });

  it.each([undefined, null, '', 'quick:an earlier password'])(
    'may give %j for the hash from findById, which it hides or caches',
    async (passwordHash) => {
      const app = await startAuthApp(memorySetup);
      app.users.findById = async (id) => ({ ...app.users.row(id), passwordHash });
      const token = (await app.signIn()).body.accessToken;
      const change = { currentPassword: PASSWORD, password: 'a whole new phrase' };
      expect(outcome(await app.post('/auth/password/change', change, { token }))).toBe(204);
    },
  );

  it.each([[[ANN]], [{ username: 'ann' }], [true]])('lets nobody in by answering %j', async (found) => {
    const app = await startAuthApp(memorySetup);
    app.users.findByUsername = async () => found as never;
    expect(outcome(await app.signIn())).toBe(500);
  });
});
