import { UseGuards } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { describe, expect, it } from 'vitest';
import { setups, storeSetups, tally, times } from '../support/setups.js';
import {
  HostGuard,
  HOUR,
  inTurn,
  MINUTE,
  rateHeaders,
  RateLimit,
  routeWith,
  SECOND,
  startLimited,
} from './limited-app.js';

describe.each(setups)('@RateLimit, $name', (setup) => {
  it('lets three follows in 15 s pass, and tells the fourth how long to wait', async () => {
    const app = await startLimited(
      setup,
      routeWith(RateLimit({ limit: 3, window: '15s', by: 'user' }), UseGuards(HostGuard)),
    );
    const follow = (token = 'ann') => app.post('/try', {}, { token });
    expect(rateHeaders(await follow())).toEqual(['3', '2', '15']);
    app.clock.advance(5 * SECOND);
    expect(await inTurn(2, () => follow())).toEqual([201, 201]);

    const fourth = await follow();
    expect(fourth.body).toMatchObject({ statusCode: 429, code: 'rate_limited', retryAfter: 10 });
    expect(fourth.headers.get('retry-after')).toBe('10');
    expect(rateHeaders(fourth)).toEqual(['3', '0', '10']);
    expect((await follow('bob')).status).toBe(201);
    app.clock.advance(10 * SECOND);
    expect((await follow()).status).toBe(201);
  });

  it('counts by address the requests that a global guard then refuses', async () => {
    const providers = [{ provide: APP_GUARD, useClass: HostGuard }];
    const app = await startLimited(setup, { ...routeWith(RateLimit({ limit: 2, window: '1m' })), providers });
    expect(await inTurn(3, () => app.post('/try', {}, { token: 'bad' }))).toEqual([401, 401, 429]);
  });

  it('counts every spelling of an address as one, and IPv6 by its /64', async () => {
    const app = await startLimited(setup, routeWith(RateLimit({ limit: 2, window: '1m' })));
    const from = (...addresses: string[]) =>
      inTurn(addresses.length, (index) => app.post('/try', {}, { from: addresses[index] }));
    expect(await from('203.0.113.7:1111', '203.0.113.7:2222', '::ffff:203.0.113.7', '203.0.113.8')).toEqual([
      201, 201, 429, 201,
    ]);
    expect(await from('2001:db8::1', '[2001:DB8:0::2]:443', '2001:db8::ffff:3', '2001:db8:0:1::1')).toEqual([
      201, 201, 429, 201,
    ]);
  });

  it('ignores X-Forwarded-For with no trusted proxy', async () => {
    const app = await startLimited(setup, routeWith(RateLimit({ limit: 2, window: '1m' })), {
      trustProxy: false,
    });
    expect(await inTurn(3, (index) => app.post('/try', {}, { from: `203.0.113.${index}` }))).toEqual([
      201, 201, 429,
    ]);
  });
});

describe.each(storeSetups)('@RateLimit on $store', (setup) => {
  it.each(['fixed', 'sliding', 'token-bucket'] as const)(
    '%s forgets two requests after a pause, then admits exactly its limit of 20 at once',
    async (algorithm) => {
      const app = await startLimited(setup, routeWith(RateLimit({ limit: 3, window: '15s', algorithm })));
      expect(await inTurn(2, () => app.post('/try'))).toEqual([201, 201]);
      app.clock.advance(16 * SECOND);
      expect(tally(await times(20, async () => (await app.post('/try')).status))).toEqual({
        201: 3,
        429: 17,
      });
    },
  );

  it('refuses for the penalty even when the window ends sooner, then counts afresh', async () => {
    const app = await startLimited(setup, routeWith(RateLimit({ limit: 2, window: '5s', penalty: '1m' })));
    await inTurn(2, () => app.post('/try'));
    expect((await app.post('/try')).body.retryAfter).toBe(60);
    app.clock.advance(59 * SECOND);
    expect((await app.post('/try')).body.retryAfter).toBe(1);
    app.clock.advance(SECOND);
    expect(await inTurn(3, () => app.post('/try'))).toEqual([201, 201, 429]);
    expect(app.locks).toHaveLength(2);
    expect(app.locks[0]).toMatchObject({
      rule: 'Routes.attempt',
      subject: 'ip:127.0.0.1',
      seconds: 60,
      ip: '127.0.0.1',
    });
  });

  it('gives 3 minutes for 100 requests, 9 for 200 and a ban for 500, which support can lift', async () => {
    const penalty = [
      { after: 100, lockFor: '3m' },
      { after: 200, lockFor: '9m' },
      { after: 500, lockFor: 'forever' },
    ];
    const rule = { name: 'follow', limit: 3, window: '15s', penalty };
    const app = await startLimited(setup, routeWith(RateLimit(rule)));
    const caller = { ip: '127.0.0.1' };
    const lastOf = async (count: number) => {
      await times(count - 1, () => app.rates.consume(caller, rule));
      return app.post('/try');
    };
    expect((await lastOf(99)).body.retryAfter).toBe(15);
    expect((await lastOf(1)).body.retryAfter).toBe(180);
    app.clock.advance(MINUTE);
    expect((await lastOf(99)).body.retryAfter).toBe(120);
    expect((await lastOf(1)).body.retryAfter).toBe(540);
    expect((await lastOf(299)).body.retryAfter).toBe(540);

    const banned = await lastOf(1);
    expect(banned.body).toEqual({
      statusCode: 429,
      error: 'Too Many Requests',
      code: 'rate_limited',
      message: expect.stringContaining('support'),
    });
    expect(banned.headers.has('retry-after')).toBe(false);
    expect(app.locks.map(({ seconds }) => seconds)).toEqual([180, 540, undefined]);

    app.clock.advance(10_000 * HOUR);
    expect(await app.rates.inspect(caller, rule)).toEqual({
      allowed: false,
      limit: 3,
      remaining: 0,
      count: 3,
      locked: true,
    });
    await app.rates.reset(caller, rule);
    expect((await app.post('/try')).status).toBe(201);
  });
});
