import { BadRequestException, Controller, Post, Req, Res, UseGuards } from '@nestjs/common';
import { describe, expect, it, vi } from 'vitest';
import { setups, storeSetups, tally, times } from '../support/setups.js';
import { HostGuard, HOUR, inTurn, Lockout, MINUTE, routeWith, SECOND, startLimited } from './limited-app.js';

const COUPONS = { name: 'coupons', failures: 10, window: '3m', lockFor: '10m', by: 'user' } as const;
const ANN = { user: 'ann' };

async function startCoupons(setup: (typeof setups)[number], changes = {}) {
  const app = await startLimited(setup, routeWith(UseGuards(HostGuard), Lockout({ ...COUPONS, ...changes })));
  const redeem = (code: string, token = 'ann') => app.post('/try', { code }, { token });
  return {
    ...app,
    redeem,
    guess: async (count: number) => tally(await inTurn(count, () => redeem('wrong'))),
  };
}

describe.each(setups)('@Lockout, $name', (setup) => {
  it('blocks for 10 minutes from the tenth wrong coupon, which still gets its own error', async () => {
    const app = await startCoupons(setup);
    expect(await app.guess(10)).toEqual({ 400: 10 });
    expect(app.locks).toMatchObject([
      { rule: 'coupons', subject: 'user:ann', seconds: 600, ip: '127.0.0.1' },
    ]);

    app.clock.advance(4 * MINUTE);
    const eleventh = await app.redeem('right');
    expect(eleventh.body).toMatchObject({ statusCode: 429, code: 'locked_out', retryAfter: 360 });
    expect(eleventh.headers.get('retry-after')).toBe('360');
    expect((await app.redeem('right', 'bob')).status).toBe(201);
    app.clock.advance(6 * MINUTE);
    expect((await app.redeem('right')).status).toBe(201);
  });

  it('counts a 4xx that the handler sets through @Res()', async () => {
    @Controller()
    class Manual {
      @Post()
      @Lockout({ failures: 2, window: '1m', lockFor: '1m' })
      check(@Res({ passthrough: true }) response: any) {
        response.statusCode = 422;
      }
    }
    const app = await startLimited(setup, { controllers: [Manual] });
    expect(await inTurn(3, () => app.post('/'))).toEqual([422, 422, 429]);
  });

  it('counts each wrong attempt whose client hangs up', async () => {
    const rule = { name: 'slow', failures: 3, window: '1m', lockFor: '1m' };
    let hangUp = new AbortController();
    @Controller()
    class Slow {
      @Post()
      @Lockout(rule)
      async check(@Req() request: any) {
        await new Promise((resolve) => {
          request.socket.once('close', resolve);
          hangUp.abort();
        });
        throw new BadRequestException();
      }
    }
    const app = await startLimited(setup, { controllers: [Slow] });
    for (let attempt = 0; attempt < 3; attempt++) {
      hangUp = new AbortController();
      await expect(app.post('/', {}, { signal: hangUp.signal })).rejects.toThrow('aborted');
    }
    await vi.waitFor(() => expect(app.locks).toMatchObject([{ subject: 'ip:127.0.0.1' }]), 10_000);
  });
});

describe.each(storeSetups)('@Lockout on $store', (setup) => {
  it('starts from zero after nine wrong coupons and a pause past the window', async () => {
    const app = await startCoupons(setup);
    await app.guess(9);
    app.clock.advance(3 * MINUTE);
    expect(await app.guess(11)).toEqual({ 400: 10, 429: 1 });
  });

  it('counts failures within any one window, wherever it starts', async () => {
    const app = await startCoupons(setup, { failures: 3 });
    for (const minutes of [2, 2, 0]) {
      await app.guess(1);
      app.clock.advance(minutes * MINUTE);
    }
    expect(await app.guess(2)).toEqual({ 400: 1, 429: 1 });
  });

  it('counts nothing for a right coupon or a 500, and forgets nothing either', async () => {
    const app = await startCoupons(setup, { failures: 2 });
    await app.guess(1);
    expect(await inTurn(6, (index) => app.redeem(index < 3 ? 'crash' : 'right'))).toEqual([
      500, 500, 500, 201, 201, 201,
    ]);
    expect(await app.lockouts.inspect(ANN, COUPONS)).toEqual({ failures: 1, locked: false });
  });

  it('forgets failures at a success with resetOnSuccess, but not at a 500', async () => {
    const app = await startCoupons(setup, { resetOnSuccess: true });
    await app.guess(2);
    await app.redeem('crash');
    expect((await app.lockouts.inspect(ANN, COUPONS)).failures).toBe(2);
    await app.redeem('right');
    expect((await app.lockouts.inspect(ANN, COUPONS)).failures).toBe(0);
  });

  it('does not extend a lock for attempts during it, and counts afresh after it', async () => {
    const app = await startCoupons(setup, { failures: 2, lockFor: '3s' });
    await app.guess(2);
    for (let second = 0; second < 3; second++) {
      expect(await app.guess(2)).toEqual({ 429: 2 });
      app.clock.advance(SECOND);
    }
    expect(await app.guess(3)).toEqual({ 400: 2, 429: 1 });
  });

  it('escalates over repeated locks, and starts over after a quiet day', async () => {
    const app = await startCoupons(setup, { failures: 1, lockFor: ['1m', '5m', '1h'] });
    for (const hours of [1, 23, 1, 25, 0]) {
      await app.guess(1);
      app.clock.advance(hours * HOUR);
    }
    expect(app.locks.map(({ seconds }) => seconds)).toEqual([60, 300, 3600, 3600, 60]);
  });

  it('keeps a lock that lasts forever until support lifts it', async () => {
    const app = await startCoupons(setup, { failures: 1, lockFor: 'forever' });
    await app.guess(1);
    app.clock.advance(10_000 * HOUR);
    const { body } = await app.redeem('right');
    expect(body).toEqual({
      statusCode: 429,
      error: 'Too Many Requests',
      code: 'locked_out',
      message: expect.stringContaining('support'),
    });
    expect(await app.lockouts.inspect(ANN, COUPONS)).toEqual({ failures: 0, locked: true });
    await app.lockouts.reset(ANN, COUPONS);
    expect((await app.redeem('right')).status).toBe(201);
  });

  it('lets 20 right coupons at once all pass with one failure left, and 1 of 20 wrong ones', async () => {
    const app = await startCoupons(setup, { failures: 3 });
    const atOnce = async (code: string) =>
      tally(await times(20, async () => (await app.redeem(code)).status));
    await app.guess(2);
    expect(await atOnce('right')).toEqual({ 201: 20 });
    expect(app.locks).toEqual([]);
    expect(await atOnce('wrong')).toEqual({ 400: 1, 429: 19 });
  });
});
