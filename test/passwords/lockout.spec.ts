import { AuthService } from 'nestjs-portcullis';
import { describe, expect, it } from 'vitest';
import { ANN, BOB, outcome, PASSWORD, startAuthApp } from '../support/auth-app.js';
import { memorySetup, setups, storeSetups, tally, times } from '../support/setups.js';
import { FIVE_WRONG, guess, holdNext, inTurn, WRONG } from './guesses.js';

describe.each(setups)('the password lockout, $name', (setup) => {
  it('lets 20 right passwords at once in, and 5 of 100 wrong ones reach the hash', async () => {
    const app = await startAuthApp(setup);
    expect(tally((await times(20, () => app.signIn())).map(outcome))).toEqual({ 200: 20 });
    const answers = await times(100, () => app.signIn('ann', WRONG));
    expect(tally(answers.map(outcome))).toEqual({ invalid_credentials: 5, locked_out: 95 });
    expect(app.hasher.checks).toBe(20 + 5);

    const { status, body, headers } = await app.signIn();
    expect([status, headers.get('retry-after')]).toEqual([429, String(body.retryAfter)]);
    expect(outcome(await app.signIn('bob'))).toBe(200);
  });

  it('counts each wrong attempt whose client hangs up, on the account and on the address', async () => {
    const app = await startAuthApp(setup, { password: { perIp: { failures: 5 } } });
    const locks = app.record('lock.started');
    await inTurn(5, async () => {
      const [check, client] = [holdNext(app.hasher, 'verify'), new AbortController()];
      const answer = app.signIn('ann', WRONG, {}, { signal: client.signal });
      await check.reached;
      client.abort();
      await expect(answer).rejects.toThrow('aborted');
      check.release();
    });
    await expect.poll(() => locks.length, { timeout: 10_000 }).toBe(2);
    expect(outcome(await app.signIn('ann', PASSWORD, {}, { from: '203.0.113.1' }))).toBe('locked_out');
    expect(outcome(await app.signIn('bob'))).toBe('locked_out');
  });
});

describe.each(storeSetups)('a password lock on $store', (setup) => {
  it('ends on time however often it is tried, and grows to 5, 15 and 60 minutes', async () => {
    const app = await startAuthApp(setup);
    const locks = app.record('lock.started');
    await guess(app, 5);
    app.clock.advance('30s');
    expect(await guess(app, 6)).toEqual(Array(6).fill('locked_out'));
    app.clock.advance('30s');
    expect(outcome(await app.signIn())).toBe(200);

    for (const wait of ['5m', '15m', '1h', '26h', '1m']) {
      expect(await guess(app, 6)).toEqual([...FIVE_WRONG, 'locked_out']);
      app.clock.advance(wait);
    }
    expect(locks.map(({ seconds }) => seconds)).toEqual([60, 300, 900, 3600, 3600, 60]);
    expect(locks[0]).toMatchObject({ rule: 'password.lockout', subject: 'user:1' });
  });

  it('keeps a stranger out while the owner signs in from a known device, until unlock lifts it', async () => {
    const app = await startAuthApp(setup, { password: { lockout: { lockFor: 'forever' } } });
    const { deviceToken } = (await app.signIn()).body;
    await guess(app, 5);
    expect(outcome(await app.signIn('ann', PASSWORD, { deviceToken }))).toBe(200);
    const { body } = await app.signIn();
    expect([body.code, body.retryAfter]).toEqual(['locked_out', undefined]);

    expect(await guess(app, 6, 'ann', { deviceToken })).toEqual([...FIVE_WRONG, 'locked_out']);
    await app.nest.get(AuthService).unlock(1);
    expect(outcome(await app.signIn())).toBe(200);
    expect(outcome(await app.signIn('ann', PASSWORD, { deviceToken }))).toBe(200);
  });

  it('falls on an address after 50 failures across accounts, however many come at once', async () => {
    const app = await startAuthApp(setup);
    const spray = await times(70, (index) =>
      app.signIn(`user${index}`, WRONG, {}, { from: `2001:db8::${index}` }),
    );
    expect(tally(spray.map(outcome))).toEqual({ invalid_credentials: 50, locked_out: 20 });
    expect(app.hasher.checks).toBe(50);
    expect(outcome(await app.signIn('ann', PASSWORD, {}, { from: '2001:db8::ffff' }))).toBe('locked_out');
    expect(outcome(await app.signIn('ann', PASSWORD, {}, { from: '2001:db8:1::1' }))).toBe(200);
    app.clock.advance('15m');
    expect(outcome(await app.signIn('ann', PASSWORD, {}, { from: '2001:db8::ffff' }))).toBe(200);
  });
});

describe('what the password lockout counts', () => {
  it('keeps one count for all the names of an account', async () => {
    const app = await startAuthApp(memorySetup);
    for (const name of ['bob', 'BOB', ' bob ', BOB.email, '312-555-0123']) await guess(app, 1, name);
    expect(outcome(await app.signIn('bob'))).toBe('locked_out');
  });

  it('forgets failures at a success, and after the window', async () => {
    const app = await startAuthApp(memorySetup);
    await guess(app, 4);
    await app.signIn();
    await guess(app, 4);
    app.clock.advance('15m');
    expect(await guess(app, 6)).toEqual([...FIVE_WRONG, 'locked_out']);
  });

  it('counts nothing while the users table or the hasher throws', async () => {
    const app = await startAuthApp(memorySetup, { password: { perIp: { failures: 5 } } });
    app.users.fault = new Error('The database is away');
    expect(await guess(app, 10)).toEqual(Array(10).fill(500));
    app.users.fault = undefined;
    app.hasher.verify = () => Promise.reject(new Error('The hasher is away'));
    expect(await guess(app, 10)).toEqual(Array(10).fill(500));
    Reflect.deleteProperty(app.hasher, 'verify');
    expect(outcome(await app.signIn())).toBe(200);
  });

  it('leaves code sign-in open, which does not lift the lock but makes the device known', async () => {
    const app = await startAuthApp(memorySetup);
    await guess(app, 5);
    const { body } = await app.post('/auth/login/sms', {
      phone: ANN.phone,
      code: await app.codeFor(ANN.phone),
    });
    expect(outcome(await app.signIn())).toBe('locked_out');
    expect(outcome(await app.signIn('ann', PASSWORD, { deviceToken: body.deviceToken }))).toBe(200);
  });

  it('takes no other account’s, made-up or year-old token for a known device', async () => {
    const app = await startAuthApp(memorySetup);
    const old = (await app.signIn()).body.deviceToken;
    app.clock.advance('365d');
    const [ann, bob] = [(await app.signIn()).body, (await app.signIn('bob')).body];
    await guess(app, 5);
    for (const deviceToken of [old, bob.deviceToken, ann.refreshToken, `${ann.deviceToken}A`, '']) {
      expect(outcome(await app.signIn('ann', PASSWORD, { deviceToken }))).toBe('locked_out');
    }
  });

  it('does not reset an address at a success, and lets a known device past its lock', async () => {
    const app = await startAuthApp(memorySetup, { password: { perIp: { failures: 3 } } });
    await guess(app, 2, 'bob');
    const { deviceToken } = (await app.signIn()).body;
    expect(await guess(app, 2, 'zed')).toEqual(['invalid_credentials', 'locked_out']);
    expect(outcome(await app.signIn('ann', PASSWORD, { deviceToken }))).toBe(200);
  });

  it('holds a known device to the limit by address when the account has none', async () => {
    const app = await startAuthApp(memorySetup, { password: { lockout: false, perIp: { failures: 7 } } });
    const { deviceToken } = (await app.signIn()).body;
    expect(tally(await guess(app, 8, 'ann', { deviceToken }))).toEqual({
      invalid_credentials: 7,
      locked_out: 1,
    });
  });

  it('locks nobody with both limits off', async () => {
    const app = await startAuthApp(memorySetup, { password: { lockout: false, perIp: false } });
    await times(55, () => app.signIn('ann', WRONG));
    expect(outcome(await app.signIn())).toBe(200);
  });
});
