import { solveChallenge } from 'altcha-lib';
import { deriveKey } from 'altcha-lib/algorithms/pbkdf2';
import { AltchaCaptcha } from 'nestjs-portcullis';
import { describe, expect, it } from 'vitest';
import { memorySetup, storeSetups, tally, times } from '../support/setups.js';
import { outcome, startCaptchaApp } from './captcha-app.js';

const always = { captcha: { password: 'always' } };

describe.each(storeSetups)('an image captcha, $name', (setup) => {
  it('passes once when its answer comes twenty times at once', async () => {
    const app = await startCaptchaApp(setup, always);
    const answer = await app.solve();

    const answers = await times(20, () => app.signIn(answer));

    expect(tally(answers.map(outcome))).toEqual({ 200: 1, captcha_invalid: 19 });
    expect(app.work.hashes).toBe(1);
  });

  it('is ended by a wrong answer, also one that was only checked', async () => {
    const app = await startCaptchaApp(setup, always);
    for (const guess of [app.signIn, (fields: object) => app.post('/auth/captcha/check', fields)]) {
      const answer = await app.solve();
      expect(outcome(await guess({ ...answer, captcha: '00000' }))).toBe('captcha_invalid');
      expect(outcome(await app.signIn(answer))).toBe('captcha_invalid');
    }
  });

  it('stays usable after a right answer was checked, until it expires', async () => {
    const app = await startCaptchaApp(setup, always);
    const [first, second] = [await app.solve(), await app.solve()];

    expect((await app.post('/auth/captcha/check', first)).status).toBe(204);
    app.clock.advance('90s');
    expect(outcome(await app.signIn(first))).toBe(200);
    app.clock.advance('31s');
    expect(outcome(await app.signIn(second))).toBe('captcha_invalid');
  });
});

describe('an image captcha', () => {
  it('is never cached, and its answer is nowhere in the response', async () => {
    const app = await startCaptchaApp(memorySetup);
    const { body, headers } = await app.get('/auth/captcha');
    const png = Buffer.from(body.image.split(',')[1], 'base64').toString('latin1');

    expect(body).toEqual({ captchaId: expect.any(String), image: expect.any(String), expiresIn: 120 });
    expect(headers.get('cache-control')).toBe('no-store');
    expect(JSON.stringify([body.captchaId, png, [...headers]])).not.toContain(
      app.provider.answers.get(body.image),
    );
  });

  it('takes lower case, spaces and full-width characters', async () => {
    const app = await startCaptchaApp(memorySetup, always);
    const fullWidth = (text: string) =>
      text.replace(/./g, (sign) => String.fromCharCode(sign.charCodeAt(0) + 0xfee0));
    for (const retype of [
      (text: string) => text.toLowerCase(),
      (text: string) => text.replace(/./g, ' $&'),
      fullWidth,
    ]) {
      const { captchaId, captcha } = await app.solve();
      expect(outcome(await app.signIn({ captchaId, captcha: retype(captcha) }))).toBe(200);
    }
  });

  it('refuses an answer without its id, or with the id of another', async () => {
    const app = await startCaptchaApp(memorySetup, always);
    const [{ captcha }, { captchaId }] = [await app.solve(), await app.solve()];

    expect(outcome(await app.signIn({ captcha }))).toBe('captcha_invalid');
    expect(outcome(await app.signIn({ captcha, captchaId }))).toBe('captcha_invalid');
    expect((await app.signIn({ captcha: [captcha], captchaId })).body).toMatchObject({
      code: 'invalid_request',
      field: 'captcha',
    });
  });

  it('answers 503 when its provider throws', async () => {
    const provider = { create: () => Promise.reject(new Error('out of ink')) };
    const app = await startCaptchaApp(memorySetup, { captcha: { provider } });
    expect(outcome(await app.get('/auth/captcha'))).toBe('captcha_unavailable');
  });
});

describe.each(storeSetups)('a proof of work, $name', (setup) => {
  async function start() {
    const provider = new AltchaCaptcha({ difficulty: 20, cost: 10 });
    const app = await startCaptchaApp(setup, { captcha: { provider, password: 'always' } });
    const work = async () => {
      const { captchaId, challenge } = (await app.get('/auth/captcha')).body;
      const solution = (await solveChallenge({ challenge, deriveKey }))!;
      return { captchaId, challenge, solution, captcha: btoa(JSON.stringify({ challenge, solution })) };
    };
    return { ...app, work };
  }

  it("passes once, as ALTCHA's payload or as the bare key", async () => {
    const app = await start();
    const { captchaId, captcha, solution } = await app.work();

    const answers = await times(10, (index) =>
      app.signIn({ captchaId, captcha: index % 2 ? captcha : solution.derivedKey }),
    );
    expect(tally(answers.map(outcome))).toEqual({ 200: 1, captcha_invalid: 9 });

    const [one, other] = [await app.work(), await app.work()];
    expect(outcome(await app.signIn({ captchaId: one.captchaId, captcha: one.captcha }))).toBe(200);
    expect(
      outcome(await app.signIn({ captchaId: other.captchaId, captcha: other.solution.derivedKey })),
    ).toBe(200);
  });

  it('refuses malformed payloads, the given half of the key, and work that is reused or late', async () => {
    const app = await start();
    const done = await app.work();
    for (const captcha of [
      '%%%',
      btoa('null'),
      btoa('{"solution":{"derivedKey":7}}'),
      done.captcha,
      undefined,
    ]) {
      const { captchaId, challenge } = await app.work();
      const answer = await app.signIn({ captchaId, captcha: captcha ?? challenge.parameters.keyPrefix });
      expect(outcome(answer)).toBe('captcha_invalid');
    }
    app.clock.advance('301s');
    expect(outcome(await app.signIn({ captchaId: done.captchaId, captcha: done.captcha }))).toBe(
      'captcha_invalid',
    );
  });
});
