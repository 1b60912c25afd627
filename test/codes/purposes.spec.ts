import { describe, expect, it } from 'vitest';
import { ANN, BOB, outcome, startAuthApp, type AuthOptions } from '../support/auth-app.js';
import { memorySetup, times } from '../support/setups.js';

const start = (codes: AuthOptions['codes'] = {}, more: AuthOptions = {}) =>
  startAuthApp(memorySetup, { codes, ...more });
const speaking = (language: string) => ({ headers: { 'accept-language': language } });

describe('the message', () => {
  it('is in the language of the request, and ends in the autofill line on SMS alone', async () => {
    const app = await start({ domain: 'example.com', generate: () => '123456' });
    await app.codeFor(ANN.phone);
    await app.codeFor(ANN.email, 'reset-password', speaking('zh'));
    expect(app.sms.messages[0]?.text).toBe(
      '123456 is your sign-in code. It expires in 5 min. Do not share it.\n\n@example.com #123456',
    );
    expect(app.mail.messages).toEqual([
      {
        to: ANN.email,
        channel: 'email',
        purpose: 'reset-password',
        code: '123456',
        text: '您的重置密码验证码是 123456，5 分钟内有效，请勿告诉他人。',
        subject: '您的验证码',
        expiresIn: 300,
        locale: 'zh-CN',
      },
    ]);
  });

  it("follows the purpose's own life, length and text", async () => {
    const text = { en: 'Pay with {code} within {minutes} min', fr: 'Payez avec {code}' };
    const app = await start({ purposes: { pay: { ttl: '2m', length: 8, text } } });
    const code = await app.codeFor(ANN.phone, 'pay', speaking('de'));
    await app.codeFor(BOB.phone, 'pay', speaking('fr-CA'));
    expect(app.sms.messages.map((message) => message.text)).toEqual([
      `Pay with ${code} within 2 min`,
      expect.stringMatching(/^Payez avec \d{8}$/),
    ]);
    app.clock.advance('2m');
    expect(outcome(await app.post('/auth/codes/verify', { to: ANN.phone, purpose: 'pay', code }))).toBe(
      'code_expired',
    );
  });

  it('can be replaced through messages', async () => {
    const app = await start({}, { messages: { en: { 'code.login': 'Acme: {code}' } } });
    const code = await app.codeFor(ANN.phone);
    expect(app.sms.messages[0]?.text).toBe(`Acme: ${code}`);
  });
});

describe('a code', () => {
  it.each([
    ['123456', '123 456'],
    ['123456', '123-456'],
    ['123456', '１２３４５６'],
    ['123456', '\u200e123\u00a0456\n'],
    ['Ab-3d', 'aB3D'],
  ])('that was sent as %j is accepted as %j', async (sent, code) => {
    const app = await start({ generate: async () => sent });
    await app.codeFor(ANN.phone);
    expect(outcome(await app.post('/auth/login/sms', { phone: ANN.phone, code }))).toBe(200);
  });

  it('works for its own purpose alone', async () => {
    const app = await start();
    const { challengeId } = (await app.post('/auth/codes', { to: ANN.phone })).body;
    const code = app.sms.lastCode();
    for (const reference of [{ to: ANN.phone }, { challengeId }]) {
      expect(
        outcome(await app.post('/auth/codes/verify', { ...reference, purpose: 'reset-password', code })),
      ).toBe('code_expired');
    }
    expect(outcome(await app.post('/auth/login/email', { challengeId, code }))).toBe('code_expired');
    expect(outcome(await app.post('/auth/login/sms', { challengeId, phone: BOB.phone, code }))).toBe(
      'code_expired',
    );
    expect(outcome(await app.post('/auth/login/sms', { challengeId, code }))).toBe(200);
  });

  it('counts only with its own challengeId under requireChallenge, so a stranger cannot use up its attempts', async () => {
    const codes = ['111111', '222222'];
    const app = await start({
      requireChallenge: true,
      resend: 'keep',
      cooldown: false,
      generate: () => codes.shift()!,
    });
    const ask = async () => (await app.post('/auth/codes', { to: ANN.phone })).body.challengeId;
    const [first, second] = [await ask(), await ask()];
    const guess = (body: object) => app.post('/auth/login/sms', { code: '111111', ...body });
    for (const { body } of await times(10, () => guess({ phone: ANN.phone })))
      expect(body.field).toBe('challengeId');
    expect(outcome(await guess({ challengeId: 'made up' }))).toBe('code_expired');
    expect((await guess({ challengeId: second })).body).toMatchObject({
      code: 'code_invalid',
      attemptsLeft: 4,
    });
    expect(outcome(await guess({ challengeId: first }))).toBe(200);
  });

  it('is not lost to a failing users table', async () => {
    const app = await start();
    app.users.fault = new Error('down');
    expect(outcome(await app.post('/auth/codes', { to: ANN.phone }))).toBe(500);
    app.users.fault = undefined;
    const body = { phone: ANN.phone, code: await app.codeFor(ANN.phone) };
    app.users.fault = new Error('down');
    expect((await times(10, () => app.post('/auth/login/sms', body))).map(outcome)).toEqual(
      Array(10).fill(500),
    );
    app.users.fault = undefined;
    expect(outcome(await app.post('/auth/login/sms', body))).toBe(200);
  });

  it('tells the status of an account only once it is right', async () => {
    const app = await start({ generate: () => '123456' });
    app.users.row(ANN.id).status = 'disabled';
    await app.codeFor(ANN.phone);
    expect(outcome(await app.post('/auth/login/sms', { phone: ANN.phone, code: '000000' }))).toBe(
      'code_invalid',
    );
    expect(outcome(await app.post('/auth/login/sms', { phone: ANN.phone, code: '123456' }))).toBe(
      'account_disabled',
    );
  });
});

describe('bad input', () => {
  it.each([
    ['/auth/codes', undefined, 'invalid_request', 'to'],
    ['/auth/codes', { to: 12025550123 }, 'invalid_request', 'to'],
    ['/auth/codes', { to: [ANN.phone] }, 'invalid_request', 'to'],
    ['/auth/codes', { to: 'x'.repeat(90_000) }, 'invalid_request', 'to'],
    ['/auth/codes', { to: ANN.phone, purpose: 'constructor' }, 'invalid_request', 'purpose'],
    ['/auth/codes', { to: ANN.phone, purpose: 'register' }, 'invalid_request', 'purpose'],
    ['/auth/codes', { to: ANN.phone, deviceId: {} }, 'invalid_request', 'deviceId'],
    ['/auth/codes', { to: '555' }, 'invalid_phone', undefined],
    ['/auth/codes', { to: 'ann@' }, 'invalid_email', undefined],
    ['/auth/login/sms?phone=%2B12025550123&code=123456', {}, 'invalid_request', 'code'],
    ['/auth/login/sms', { code: '123456' }, 'invalid_request', 'phone'],
    ['/auth/login/sms', { phone: ANN.phone, code: 123456 }, 'invalid_request', 'code'],
    ['/auth/login/sms', { phone: ANN.phone, code: ' - ' }, 'invalid_request', 'code'],
    ['/auth/login/sms', { phone: null, code: '123456' }, 'invalid_request', 'phone'],
    ['/auth/login/sms', { phone: ANN.email, code: '123456' }, 'invalid_phone', undefined],
    ['/auth/login/email', { code: '123456' }, 'invalid_request', 'email'],
    ['/auth/codes/verify', { code: '123456' }, 'invalid_request', 'to'],
  ])('%# to %s gets a 400, and neither the table nor a sender is asked', async (path, body, code, field) => {
    const app = await start({ purposes: { register: false } });
    const answer = await app.post(path, body);
    expect([answer.status, answer.body.code, answer.body.field]).toEqual([400, code, field]);
    expect([app.users.calls, app.sms.messages]).toEqual([0, []]);
  });

  it.each([
    [{ ttl: '300' }, 'codes.ttl: "300" has no unit'],
    [{ length: 3 }, 'codes.length: must be a whole number from 4 to 12'],
    [{ coolDown: '1s' }, 'codes.coolDown: unknown option'],
    [{ defaultCountry: 'UK' }, 'codes.defaultCountry: must be a two-letter country code'],
    [{ allowedCountries: [] }, 'codes.allowedCountries: is an empty list'],
    [{ blocked: ['spam'] }, 'codes.blocked[0]: must be a number, a prefix'],
    [{ senders: [{ send() {} }] }, 'codes.senders[0].channel: is missing'],
    [{ perIp: { limit: 0, window: '1h' } }, 'codes.perIp.limit: must be a whole number'],
    [{ lockout: { lockFor: 15 } }, 'codes.lockout.lockFor: 15 has no unit'],
    [{ domain: 'https://example.com' }, 'codes.domain: must be a bare host'],
    [{ purposes: { pay: { text: 'Hello' } } }, 'codes.purposes.pay.text: must be text that holds {code}'],
    [{ purposes: { login: { signedIn: true } } }, 'codes.purposes.login.signedIn: this purpose serves'],
  ])('%j stops start-up', async (codes, message) => {
    await expect(start(codes as never)).rejects.toThrow(message);
  });
});
