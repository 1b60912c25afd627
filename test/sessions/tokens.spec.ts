import { createPrivateKey } from 'node:crypto';
import { decodeJwt, importSPKI, jwtVerify, SignJWT } from 'jose';
import { describe, expect, it } from 'vitest';
import { ANN, outcome, SECRET } from '../support/auth-app.js';
import { memorySetup } from '../support/setups.js';
import { keyPair, startSessionApp, withCookie } from './session-app.js';

const [RSA, EC, OTHER_EC] = [keyPair('rsa'), keyPair(), keyPair()];
const NEW_SECRET = 'another secret that is long enough too';

describe('access tokens', () => {
  it.each([
    ['RS256', RSA, undefined],
    ['PS512', RSA, 'PS512'],
    ['ES256', EC, undefined],
    ['ES384', keyPair('P-384'), undefined],
  ] as const)(
    'pass jose from the public key alone, as %s',
    async (alg, { privateKey, publicKey }, algorithm) => {
      const parties = { issuer: 'https://auth.example.com', audience: ['shop', 'billing'] };
      const jwt = {
        ...parties,
        privateKey,
        algorithm,
        keyId: 'k1',
        claims: async ({ roles }: any) => ({ roles }),
      };
      const app = await startSessionApp(memorySetup, { sessions: { jwt } });
      const { accessToken } = await app.tokens();
      const key = await importSPKI(publicKey, alg);
      const { payload, protectedHeader } = await jwtVerify(accessToken, key, {
        ...parties,
        audience: 'billing',
      });
      expect(protectedHeader).toEqual({ alg, typ: 'JWT', kid: 'k1' });
      expect(payload).toMatchObject({
        sub: '1',
        sid: await app.idOf(accessToken),
        roles: ['admin'],
        exp: payload.iat! + 900,
      });
    },
  );

  it('keep their own claims whatever the host adds, and get fresh ones at a refresh', async () => {
    let plan = 'free';
    const claims = () => ({ plan, sub: 'b-2', exp: 1, exp_ms: 9e15, sid: 'x', iss: 'x', aud: 'x', nbf: 9e9 });
    const app = await startSessionApp(memorySetup, { sessions: { jwt: { claims } } });
    const { refreshToken } = await app.tokens();
    plan = 'paid';
    const { accessToken } = (await app.refresh(refreshToken)).body;
    expect(decodeJwt(accessToken).plan).toBe('paid');
    expect((await app.get('/auth/me', { token: accessToken })).body.id).toBe('1');
    app.clock.advance('15m');
    expect(await app.check(accessToken)).toBe('token_expired');
  });

  it('are not issued too large for a header, and that ends no session', async () => {
    let padding = 'x'.repeat(2900);
    const app = await startSessionApp(memorySetup, {
      sessions: { maxPerUser: 1, jwt: { privateKey: RSA.privateKey, claims: () => ({ padding }) } },
    });
    const { accessToken } = await app.tokens();
    padding += 'x'.repeat(200);
    expect(outcome(await app.signIn())).toBe(500);
    expect(await app.check(accessToken)).toBe(200);
  });

  it('are refused with another issuer, audience or key', async () => {
    const store = memorySetup.storeOptions();
    const jwt = { issuer: 'a', audience: 'a', privateKey: EC.privateKey };
    const start = (change: object) =>
      startSessionApp(memorySetup, { ...store, sessions: { jwt: { ...jwt, ...change } } });
    const { accessToken } = await (await start({})).tokens();
    const changes = [
      {},
      { issuer: 'b' },
      { audience: 'b' },
      { privateKey: OTHER_EC.privateKey },
      { privateKey: RSA.privateKey, publicKey: [EC.publicKey] },
    ];
    const seen = await Promise.all(changes.map(async (change) => (await start(change)).check(accessToken)));
    expect(seen).toEqual([200, 'unauthenticated', 'unauthenticated', 'unauthenticated', 200]);
  });

  it("are not confused with alg: none, with HS256 under the public key, or with the host's own JWTs", async () => {
    const privateKey = createPrivateKey(RSA.privateKey);
    const app = await startSessionApp(memorySetup, { sessions: { jwt: { privateKey } } });
    const { accessToken } = await app.tokens();
    const claims = decodeJwt(accessToken);
    const others = [
      `${Buffer.from('{"alg":"none"}').toString('base64url')}.${accessToken.split('.')[1]}.`,
      await new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(RSA.publicKey)),
      await new SignJWT({ sub: '1', sid: claims.sid }).setProtectedHeader({ alg: 'RS256' }).sign(privateKey),
    ];
    for (const token of others) expect(await app.check(token)).toBe('unauthenticated');
  });

  it.each([
    ['a header', 'X-Token'],
    ['a function', ({ headers }: any) => headers['x-token']],
  ])('come from %s in place of Authorization with tokenFrom', async (_, tokenFrom) => {
    const app = await startSessionApp(memorySetup, { sessions: { tokenFrom } });
    const { accessToken } = await app.tokens();
    const request = { token: 'for a gateway', headers: { 'x-token': accessToken } };
    expect([await app.check(request), await app.check(accessToken)]).toEqual([200, 'unauthenticated']);
    await app.post('/auth/logout', {}, request);
    expect(await app.check(request)).toBe('unauthenticated');
  });

  it('are read under any spelling of the scheme, and never from the query', async () => {
    const app = await startSessionApp(memorySetup);
    const { accessToken, refreshToken } = await app.tokens();
    expect(await app.check({ headers: { authorization: `bEARER   ${accessToken}` } })).toBe(200);
    const refused = await app.get(`/auth/me?access_token=${accessToken}`);
    expect(refused.body).toEqual({
      statusCode: 401,
      error: 'Unauthorized',
      code: 'unauthenticated',
      message: expect.any(String),
    });
    expect(refused.headers.get('www-authenticate')).toBe('Bearer');
    expect((await app.post(`/auth/refresh?refreshToken=${refreshToken}`)).body).toMatchObject({
      code: 'invalid_request',
      field: 'refreshToken',
    });
  });
});

describe('every kind of token', () => {
  async function issueAll() {
    const store = memorySetup.storeOptions();
    const app = await startSessionApp(memorySetup, store);
    const opaque = await (
      await startSessionApp(memorySetup, { ...store, sessions: { accessToken: 'opaque' } })
    ).tokens();
    const { accessToken, refreshToken, deviceToken } = await app.tokens();
    const cookie = withCookie(await app.cookieSignIn()).headers.cookie.split('=')[1];
    const proof = await app.proofFor(ANN.phone, 'reset-password');
    const { challengeId } = (await app.post('/auth/codes', { to: ANN.email })).body;
    const all = {
      accessToken,
      opaque: opaque.accessToken,
      cookie,
      refreshToken,
      deviceToken,
      proof,
      challengeId,
    };
    /** The uses that this app accepts a token for. */
    const usesIn = async (host: typeof app) => {
      const uses = [];
      for (const [kind, token] of Object.entries(all)) {
        if ((await host.check(token)) === 200) uses.push(`${kind} as bearer`);
        if ((await host.check({ headers: { cookie: `portcullis_session=${token}` } })) === 200)
          uses.push(`${kind} as cookie`);
        if ((await host.refresh(token)).status === 200) uses.push(`${kind} to refresh`);
      }
      return uses;
    };
    return { app, store, usesIn };
  }
  const OWN_USES = [
    'accessToken as bearer',
    'opaque as bearer',
    'cookie as cookie',
    'refreshToken to refresh',
  ];

  it('works for its own use alone, also once it is remembered', async () => {
    const { app, usesIn } = await issueAll();
    expect(await usesIn(app)).toEqual(OWN_USES);
    expect(await usesIn(app)).toEqual(OWN_USES);
  });

  it('outlives a rotation of the secret, until the old one is dropped', async () => {
    const { store, usesIn } = await issueAll();
    const rotated = await startSessionApp(memorySetup, { ...store, secret: [NEW_SECRET, SECRET] });
    const dropped = await startSessionApp(memorySetup, { ...store, secret: NEW_SECRET });
    expect(await usesIn(rotated)).toEqual(OWN_USES);
    expect(await usesIn(dropped)).toEqual([]);
    expect(await dropped.check((await rotated.tokens()).accessToken)).toBe(200);
  });

  it('holds no private column, and neither does any answer', async () => {
    const app = await startSessionApp(memorySetup);
    const tokens = await app.tokens();
    const token = tokens.accessToken;
    const me = (await app.get('/auth/me', { token })).body;
    const bodies = [
      tokens,
      me,
      (await app.cookieSignIn()).body,
      (await app.refresh(tokens.refreshToken)).body,
      (await app.get('/auth/sessions', { token })).body,
    ];
    const decoded = [tokens.refreshToken, tokens.deviceToken].map((each) =>
      Buffer.from(each.slice(3), 'base64url').toString(),
    );
    expect(JSON.stringify([bodies, decoded])).not.toMatch(/quick:|passwordHash|salary|private/);
    expect(tokens.user).toEqual({ ...ANN, permissions: [] });
    expect(Object.keys(me)).toEqual([
      'id',
      'username',
      'roles',
      'permissions',
      'sessionId',
      'method',
      'authenticatedAt',
    ]);
    expect(Object.keys(decodeJwt(token)).sort()).toEqual([
      'auth_time',
      'exp',
      'exp_ms',
      'iat',
      'jti',
      'method',
      'sid',
      'sub',
    ]);
  });

  it('is made without the hash, even when the claims are the whole user', async () => {
    const app = await startSessionApp(memorySetup, { sessions: { jwt: { claims: (user) => ({ user }) } } });
    expect(decodeJwt((await app.tokens()).accessToken).user).toEqual({ ...ANN, salary: 'private' });
  });
});
