import { ImageCaptcha } from 'nestjs-portcullis';
import { TestSender } from 'nestjs-portcullis/testing';
import { describe, expect, it } from 'vitest';
import { outcome, PASSWORD, startAuthApp, type AuthApp, type AuthOptions } from '../support/auth-app.js';
import { memorySetup, tally, times } from '../support/setups.js';
import { UserTable } from '../support/user-table.js';

const OPEN = [
  'login/password',
  'codes',
  'codes/verify',
  'login/sms',
  'login/email',
  'register',
  'password/reset',
  'refresh',
  'logout',
  'captcha',
  'captcha/check',
];
const GUARDED = ['password/change', 'me', 'sessions'];
const captcha = { provider: new ImageCaptcha() };

const call = (app: AuthApp, path: string, from?: string) =>
  app.send(/^(captcha|me|sessions)$/.test(path) ? 'GET' : 'POST', `/auth/${path}`, undefined, { from });
const without = (...methods: string[]) => ({
  users: Object.assign(new UserTable(), Object.fromEntries(methods.map((name) => [name, undefined]))),
});

describe('a route whose feature is off does not exist', () => {
  it.each<[string, AuthOptions, string]>([
    ['everything on', {}, ''],
    ['password: false', { password: false }, 'login/password password/reset password/change'],
    [
      'no senders',
      { codes: { senders: [] } },
      'codes codes/verify login/sms login/email register password/reset',
    ],
    ['no email sender', { codes: { senders: [new TestSender('sms')] } }, 'login/email'],
    ['no findByPhone', without('findByPhone'), 'login/sms'],
    ['no findByUsername', without('findByUsername'), ''],
    ['no create', without('create'), 'register'],
    ['no updatePassword', without('updatePassword'), 'password/reset password/change'],
    [
      'findById alone',
      without('findByUsername', 'findByPhone', 'findByEmail'),
      'login/password login/sms login/email register password/reset password/change',
    ],
    [
      'no built-in purposes',
      { codes: { purposes: { login: false, register: false, 'reset-password': false } } },
      'login/sms login/email register password/reset',
    ],
    ['opaque tokens', { sessions: { accessToken: 'opaque' } }, 'refresh'],
    ['no captcha', { captcha: false }, 'captcha captcha/check'],
    ['routes: false', { routes: false }, [...OPEN, ...GUARDED].join(' ')],
  ])('with %s', async (_case, options, missing) => {
    const app = await startAuthApp(memorySetup, { captcha, ...options });
    const paths = [...OPEN, ...GUARDED];
    const answers = await Promise.all(paths.map((path) => call(app, path)));
    expect(paths.filter((_, index) => answers[index]!.status === 404).join(' ')).toBe(missing);
  });
});

describe('the built-in routes', () => {
  it('that need no token each take 600 requests a minute from an address, and none is cached', async () => {
    const app = await startAuthApp(memorySetup, { captcha });
    for (const path of [...OPEN, ...GUARDED]) {
      const { headers } = await call(app, path);
      const rate = ['limit', 'remaining', 'reset'].map((name) => headers.get(`x-ratelimit-${name}`));
      expect(rate, path).toEqual(OPEN.includes(path) ? ['600', '599', '60'] : [null, null, null]);
      expect(headers.get('cache-control'), path).toBe('no-store');
    }
  });

  it('follow routes.rateLimit, by address, however many requests come at once', async () => {
    const app = await startAuthApp(memorySetup, { captcha, routes: { rateLimit: { limit: 2 } } });
    for (const path of OPEN) {
      expect(tally((await times(5, () => call(app, path))).map(outcome)).rate_limited, path).toBe(3);
      expect(outcome(await call(app, path, '203.0.113.1')), path).not.toBe('rate_limited');
    }
    app.clock.advance('1m');
    expect(outcome(await app.signIn())).toBe(200);
  });

  it('count no requests with routes.rateLimit off', async () => {
    const app = await startAuthApp(memorySetup, { routes: { rateLimit: false } });
    expect((await app.signIn()).headers.has('x-ratelimit-limit')).toBe(false);
  });

  it.each([
    ['/my/account/', '/my/account'],
    ['', ''],
  ])('move with routes.prefix %j', async (prefix, path) => {
    const app = await startAuthApp(memorySetup, { routes: { prefix } });
    expect(outcome(await app.post(`${path}/login/password`, { username: 'ann', password: PASSWORD }))).toBe(
      200,
    );
    expect(outcome(await app.signIn())).toBe(404);
  });
});

describe('two apps in one process', () => {
  it('share no routes, counts, sessions, fields or texts, and one outlives the other', async () => {
    const defaults = { store: undefined, keyPrefix: undefined };
    const first = await startAuthApp(memorySetup, defaults);
    const second = await startAuthApp(memorySetup, {
      ...defaults,
      ...without('updatePassword'),
      routes: { prefix: 'second' },
      fields: { username: 'login' },
      messages: { en: { locked_out: 'Wait.' } },
    });
    const token = (await first.signIn()).body.accessToken;
    await times(5, () => first.signIn('ann', 'wrong'));
    expect((await first.signIn()).body.message).toBe('Too many failed attempts. Try again later.');
    expect(outcome(await call(first, 'password/change'))).toBe('unauthenticated');
    expect(outcome(await second.get('/second/me', { token }))).toBe('unauthenticated');
    await first.close();
    expect(outcome(await second.post('/second/login/password', { login: 'ann', password: PASSWORD }))).toBe(
      200,
    );
  });
});
