import { describe, expect, it } from 'vitest';
import { ANN, BOB, outcome, SECRET, startAuthApp, type AuthApp } from '../support/auth-app.js';
import { setups, tally, times } from '../support/setups.js';

const bySms = (app: AuthApp, code: string, phone = ANN.phone) => app.post('/auth/login/sms', { phone, code });
const fixed = { generate: () => '123456' };

describe.each(setups)('signing in by code, $name', (setup) => {
  it('signs in by SMS, reaches a guarded route, and spends the code', async () => {
    const app = await startAuthApp(setup);
    const sent = await app.post('/auth/codes', { to: '(202) 555-0123' });
    expect(sent.body).toEqual({ challengeId: expect.any(String), expiresIn: 300, resendIn: 60 });
    expect(sent.headers.get('cache-control')).toBe('no-store');
    const code = app.sms.lastCode(ANN.phone);
    expect(code).toMatch(/^\d{6}$/);

    const { body } = await bySms(app, code, '202-555-0123');
    expect(body).toMatchObject({ tokenType: 'Bearer', expiresIn: 900, user: { id: 1, username: 'ann' } });
    const me = await app.get('/auth/me', { token: body.accessToken });
    expect(me.body).toMatchObject({ id: '1', method: 'sms-code', roles: ['admin'] });
    expect(outcome(await bySms(app, code))).toBe('code_expired');
  });

  it('takes Ann@Example.com and ann@example.com for one receiver, with one cooldown', async () => {
    const app = await startAuthApp(setup);
    await app.post('/auth/codes', { to: 'Ann@Example.com' }, { form: true });
    const again = await app.post('/auth/codes', { to: ANN.email });
    expect(again.body).toMatchObject({ code: 'resend_too_soon', retryAfter: expect.any(Number) });
    expect(again.headers.get('retry-after')).toBe(String(again.body.retryAfter));
    const answer = await app.post('/auth/login/email', { email: ANN.email, code: app.mail.lastCode() });
    expect((await app.get('/auth/me', { token: answer.body.accessToken })).body.method).toBe('email-code');
  });

  it('gives one session for the right code 50 times at once', async () => {
    const app = await startAuthApp(setup);
    const code = await app.codeFor(ANN.phone);
    expect(tally((await times(50, () => bySms(app, code))).map(outcome))).toEqual({
      200: 1,
      code_expired: 49,
    });
  });

  it('compares 5 of 100 wrong codes at once, and then not even the right one', async () => {
    const app = await startAuthApp(setup, { codes: fixed });
    await app.codeFor(ANN.phone);
    const answers = await times(100, () => bySms(app, '000000'));
    expect(tally(answers.map(outcome))).toEqual({ code_invalid: 5, code_attempts_exceeded: 95 });
    expect(new Set(answers.map(({ body }) => body.attemptsLeft))).toEqual(
      new Set([4, 3, 2, 1, 0, undefined]),
    );
    expect(outcome(await bySms(app, '123456'))).toBe('code_attempts_exceeded');
  });

  it('compares 10 guesses in all when a resend follows every fourth, and locks for longer the next time', async () => {
    const app = await startAuthApp(setup, { codes: { ...fixed, perReceiver: false } });
    const locks = app.record('lock.started');
    async function guessUntilLocked() {
      for (let guesses = 0; ; guesses++) {
        if (guesses % 4 === 0) await app.codeFor(ANN.phone).finally(() => app.clock.advance('61s'));
        const answer = await bySms(app, '000000');
        if (outcome(answer) !== 'code_invalid') return [guesses, outcome(answer)];
      }
    }
    expect(await guessUntilLocked()).toEqual([10, 'locked_out']);
    expect(outcome(await bySms(app, '123456'))).toBe('locked_out');
    expect(outcome(await app.post('/auth/codes', { to: ANN.phone }))).toBe('locked_out');
    app.clock.advance('15m');
    expect(await guessUntilLocked()).toEqual([10, 'locked_out']);
    expect(locks.map(({ seconds }) => seconds)).toEqual([900, 3600]);
  });

  it('refuses a code after its life, and for another receiver', async () => {
    const app = await startAuthApp(setup);
    const code = await app.codeFor(ANN.phone);
    expect(outcome(await bySms(app, code, BOB.phone))).toBe('code_expired');
    app.clock.advance('5m');
    expect(outcome(await bySms(app, code))).toBe('code_expired');
  });

  it('ends the earlier code at a resend', async () => {
    const codes = ['111111', '222222'];
    const app = await startAuthApp(setup, { codes: { generate: () => codes.shift()!, cooldown: false } });
    await app.codeFor(ANN.phone);
    await app.codeFor(ANN.phone);
    expect(outcome(await bySms(app, '111111'))).toBe('code_invalid');
    expect(outcome(await bySms(app, '222222'))).toBe(200);
  });

  it('keeps the earlier code under one attempt count with resend: keep, and spends both at once', async () => {
    const codes = ['111111', '222222'];
    const app = await startAuthApp(setup, {
      codes: { generate: () => codes.shift()!, cooldown: false, resend: 'keep' },
    });
    await app.codeFor(ANN.phone);
    await times(3, () => bySms(app, '000000'));
    await app.codeFor(ANN.phone);
    expect((await bySms(app, '000000')).body.attemptsLeft).toBe(1);
    expect(outcome(await bySms(app, '111111'))).toBe(200);
    expect(outcome(await bySms(app, '222222'))).toBe('code_expired');
  });

  it('makes one account for two sign-ups of one number at once', async () => {
    const app = await startAuthApp(setup, { codes: { signUp: true } });
    const created = app.record('user.created');
    const phone = '+14155550123';
    const [proof, code] = [await app.proofFor(phone, 'register'), await app.codeFor(phone)];
    const [signedIn, registered] = await Promise.all([
      bySms(app, code, phone),
      app.post('/auth/register', { proof }),
    ]);
    expect(signedIn.status).toBe(200);
    expect([201, 'identifier_taken']).toContain(outcome(registered));
    expect(app.users.rows.slice(2)).toEqual([{ id: 3, phone }]);
    expect(created).toHaveLength(1);
  });

  it('accepts a code that was sent before the secret was rotated', async () => {
    const store = setup.storeOptions();
    const code = await (await startAuthApp(setup, store)).codeFor(ANN.phone);
    const rotated = await startAuthApp(setup, { ...store, secret: ['n'.repeat(32), SECRET] });
    expect(outcome(await bySms(rotated, code))).toBe(200);
  });
});
