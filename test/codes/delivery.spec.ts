import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { SendError, type CodeSender } from 'nestjs-portcullis';
import { TestSender } from 'nestjs-portcullis/testing';
import { describe, expect, it } from 'vitest';
import { ANN, BOB, outcome, startAuthApp, type AuthApp } from '../support/auth-app.js';
import { memorySetup, storeSetups } from '../support/setups.js';

const NOBODY = '+14155550199';

/** Keeps each message, then does what `behaviour` says. */
class MoodySender extends TestSender {
  constructor(public behaviour: (message: any, signal: AbortSignal) => unknown = () => {}) {
    super();
  }

  override async send(message: any, signal?: AbortSignal) {
    await super.send(message);
    await this.behaviour(message, signal!);
  }
}

const failing = (outcome: SendError['outcome']) => () =>
  Promise.reject(new SendError(outcome, 'as the test says'));
const send = (app: AuthApp, to = ANN.phone) => app.post('/auth/codes', { to });
const signIn = (app: AuthApp, code: string) => app.post('/auth/login/sms', { phone: ANN.phone, code });

describe.each(storeSetups)('a send that fails, $name', (setup) => {
  it('gives back the cooldown and the quotas, and leaves the earlier code working', async () => {
    const sender = new MoodySender();
    const twice = { limit: 2, window: '1h' };
    const codes = { senders: [sender], perReceiver: twice, perIp: twice, budget: twice, length: 12 };
    const app = await startAuthApp(setup, { codes });
    await send(app);
    const earlier = sender.lastCode();
    app.clock.advance('61s');

    sender.behaviour = () => Promise.reject(new Error('down'));
    for (let tries = 0; tries < 3; tries++)
      expect(await send(app)).toMatchObject({ status: 502, body: { code: 'send_failed' } });
    expect(outcome(await signIn(app, sender.lastCode()))).toBe('code_invalid');
    expect(outcome(await signIn(app, earlier))).toBe(200);
    sender.behaviour = () => {};
    expect(outcome(await send(app))).toBe(200);
  });

  it('keeps the code valid, and does not repeat it, when the sender passes its deadline', async () => {
    let signal: AbortSignal | undefined;
    const [silent, spare] = [
      new MoodySender((_message, given) => new Promise(() => (signal = given))),
      new TestSender(),
    ];
    const app = await startAuthApp(setup, { codes: { senders: [silent, spare], sendTimeout: '50ms' } });
    const { status, body } = await send(app);
    expect([status, body.code, signal?.aborted, spare.messages]).toEqual([502, 'send_failed', true, []]);
    expect(outcome(await send(app))).toBe('resend_too_soon');
    const answer = await app.post('/auth/login/sms', {
      challengeId: body.challengeId,
      code: silent.lastCode(),
    });
    expect(outcome(answer)).toBe(200);
  });
});

describe('routing and failover', () => {
  it.each([
    ['failed', false, 200],
    ['rejected', true, 'send_failed'],
    ['unknown', false, 'send_failed'],
    ['unknown', true, 200],
  ] as const)(
    'after "%s" with failoverOnUnknown %s answers %s',
    async (first, failoverOnUnknown, expected) => {
      const senders = [new MoodySender(failing(first)), new TestSender()];
      const app = await startAuthApp(memorySetup, { codes: { senders, failoverOnUnknown } });
      expect(outcome(await send(app))).toBe(expected);
      expect(senders[1]!.messages).toEqual(expected === 200 ? senders[0]!.messages : []);
    },
  );

  it('keeps the code valid when one sender may have sent it and the next surely did not', async () => {
    const senders = [new MoodySender(failing('unknown')), new MoodySender(failing('failed'))];
    const app = await startAuthApp(memorySetup, { codes: { senders, failoverOnUnknown: true } });
    await send(app);
    expect(outcome(await signIn(app, senders[0]!.lastCode()))).toBe(200);
  });

  it('still charges the address for a number that the provider rejects', async () => {
    const codes = { senders: [new MoodySender(failing('rejected'))], perIp: { limit: 1, window: '1h' } };
    const app = await startAuthApp(memorySetup, { codes });
    expect([outcome(await send(app)), outcome(await send(app))]).toEqual([
      'send_failed',
      'send_quota_exceeded',
    ]);
  });

  it('routes by supports, and refuses a receiver that no sender supports', async () => {
    const only = (prefix: string) =>
      Object.assign(new TestSender(), { supports: (to: string) => to.startsWith(prefix) });
    const senders = [only('+86'), only('+1')];
    const app = await startAuthApp(memorySetup, { codes: { senders } });
    const answers = [];
    for (const to of ['+8613800138000', ANN.phone, '+447400123456', ANN.email]) {
      answers.push(outcome(await app.post('/auth/codes', { to, purpose: 'register' })));
    }
    expect(answers).toEqual([200, 200, 'destination_not_allowed', 'destination_not_allowed']);
    expect(senders.map(({ messages }) => messages.map(({ to }) => to))).toEqual([
      ['+8613800138000'],
      [ANN.phone],
    ]);
  });

  it('keeps what a sender throws out of logs, events and answers', async () => {
    const lines: unknown[] = [];
    const note = (...args: unknown[]) => lines.push(args);
    const leaky: CodeSender = {
      channel: 'sms',
      send({ code }) {
        throw new Error(`could not send ${code}`);
      },
    };
    const logger = { log: note, warn: note, error: note };
    const app = await startAuthApp(
      memorySetup,
      { codes: { senders: [leaky], generate: () => '97531864' } },
      { logger },
    );
    const events = app.record('code.refused');
    const seen = inspect([await send(app), lines, events], { depth: 9, maxArrayLength: null });
    expect(seen).toContain('did not confirm a code');
    expect(seen).not.toContain('97531864');
  });
});

describe.each(storeSetups)('a known and an unknown receiver, $name', (setup) => {
  it.each(['login', 'reset-password'])(
    'get the same answers for %s, through to the lock',
    async (purpose) => {
      const app = await startAuthApp(setup, { codes: { generate: () => '123456' } });
      const seen = new Map([ANN.phone, NOBODY].map((to) => [to, [] as any[]]));
      async function both(call: (to: string) => ReturnType<AuthApp['post']>) {
        for (const [to, answers] of seen) {
          const { status, body } = await call(to);
          answers.push({
            status,
            ...body,
            challengeId: body.challengeId?.length,
            retryAfter: Math.round(body.retryAfter / 30),
          });
        }
      }
      const resend = () => both((to) => app.post('/auth/codes', { to, purpose }));
      const guess = (code: string) => (to: string) =>
        purpose === 'login'
          ? app.post('/auth/login/sms', { phone: to, code })
          : app.post('/auth/codes/verify', { to, purpose, code });

      await both(guess('000000'));
      for (let round = 0; round < 3; round++) {
        await resend();
        await resend();
        for (let tries = 0; tries < 6; tries++) await both(guess('000000'));
        app.clock.advance('61s');
      }
      expect(seen.get(NOBODY)).toEqual(seen.get(ANN.phone));
      expect(new Set(seen.get(NOBODY)!.map(({ code }) => code))).toEqual(
        new Set([
          undefined,
          'code_expired',
          'resend_too_soon',
          'code_invalid',
          'code_attempts_exceeded',
          'locked_out',
        ]),
      );
      expect(app.sms.messages.map(({ to }) => to)).toEqual([ANN.phone, ANN.phone]);
    },
  );
});

describe('an unknown receiver', () => {
  it('is not answered sooner than a sender that takes 300 ms, before or after the first real send', async () => {
    const app = await startAuthApp(memorySetup, {
      codes: { senders: [new MoodySender(() => sleep(300))], cooldown: false },
    });
    const first = () => Promise.race([send(app, NOBODY).then(() => 'the answer'), sleep(280, 'the wait')]);
    expect(await first()).toBe('the wait');
    await send(app);
    expect(await first()).toBe('the wait');
  });

  it('meets the outage that known receivers meet', async () => {
    const sender = new MoodySender(failing('failed'));
    const app = await startAuthApp(memorySetup, { codes: { senders: [sender] } });
    const known = await send(app);
    expect((await send(app, NOBODY)).body).toEqual(known.body);
    sender.behaviour = () => {};
    await send(app, BOB.phone);
    expect(outcome(await send(app, NOBODY))).toBe(200);
  });

  it('has no code that works, and shows in the events alone', async () => {
    const app = await startAuthApp(memorySetup, { codes: { generate: () => '123456' } });
    const events = app.record('code.sent', 'code.refused');
    await send(app, NOBODY);
    expect(outcome(await app.post('/auth/codes/verify', { to: NOBODY, code: '123456' }))).toBe(
      'code_invalid',
    );
    expect(events).toMatchObject([{ name: 'code.refused', reason: 'unknown_receiver' }]);
  });
});
