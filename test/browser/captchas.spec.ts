import { AltchaCaptcha, HCaptcha, ReCaptcha, TurnstileCaptcha } from 'nestjs-portcullis';
import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { PASSWORD, PHONE, type CaptchaApp } from '../captcha/captcha-app.js';
import { passingOnce, startStandIn } from '../captcha/site-verify-stand-in.js';
import { times } from '../support/setups.js';
import { button, field, hasBrowser, press, shown, signIn, useBrowser, violations } from './browser.js';
import { startPageApp } from './page-app.js';

const CHARACTERS = 'Captcha';

/** Waits for a picture other than the one whose answer was `previous`, and reads it. */
async function read(page: Page, app: CaptchaApp, previous?: string) {
  const answer = async () =>
    app.provider.answers.get((await page.locator('img[src]:visible').getAttribute('src'))!);
  await expect.poll(answer, { timeout: 15_000 }).not.toBe(previous);
  return (await answer())!;
}

/** Stands in for a provider's script, with the calls that its documentation gives. */
const widgetScript = (api: string, onload: string) => `
  let token;
  window.${api} = {
    render(container, { sitekey }) {
      const tick = container.appendChild(document.createElement('button'));
      Object.assign(tick, { type: 'button', textContent: 'I am human', onclick: () => (token = sitekey + ':' + Math.random()) });
      return 0;
    },
    reset: (id) => id === 0 && (token = undefined),
    getResponse: (id) => id === 0 && token,
    execute: async (sitekey, { action }) => sitekey + ':' + action + Math.random(),
  };
  window.${onload}();`;

describe.skipIf(!hasBrowser)('a captcha on the login page', () => {
  const open = useBrowser();

  it('appears after three failures, can be swapped, and lets the right answer in', async () => {
    const app = await startPageApp();
    const page = await open(app.url);
    for (const _failure of [1, 2, 3]) {
      expect(await field(page, CHARACTERS).count()).toBe(0);
      await signIn(page, 'not the password');
    }
    await signIn(page, PASSWORD);
    await shown(page, 'Complete the captcha');
    const first = await read(page, app);
    expect(await violations(page)).toEqual([]);

    await button(page, 'Show another').click();
    const second = await read(page, app, first);
    await field(page, CHARACTERS).fill('00000');
    await press(page, 'Sign in');
    await shown(page, 'The captcha was wrong');
    const third = await read(page, app, second);
    await field(page, CHARACTERS).fill(third.toLowerCase());
    await press(page, 'Sign in');

    await shown(page, 'Hello, user 1');
  });

  it('stands before a send, and goes once the code is out', async () => {
    const app = await startPageApp({ captcha: { codes: 'always' } });
    const page = await open(`${app.url}/auth/login#reset`);
    await field(page, /^Email/).fill(PHONE);
    await field(page, CHARACTERS).fill(await read(page, app));
    await page.keyboard.press('Enter');

    await shown(page, 'a code is on its way');
    expect([app.sent.length, await field(page, CHARACTERS).count()]).toEqual([1, 0]);
  });

  it('is solved by the browser itself when it is a proof of work', async () => {
    const app = await startPageApp({
      captcha: { provider: new AltchaCaptcha({ difficulty: 100, cost: 100 }) },
    });
    await times(3, () => app.signIn({ password: 'not the password' }));
    const page = await open(app.url);

    await signIn(page, 'not the password');
    await shown(page, 'The name or password is wrong.');
    await shown(page, 'Your browser passed the check.');
    await signIn(page, PASSWORD);
    await shown(page, 'Hello, user 1');
  });

  it.each([
    ['Turnstile', 'turnstile', TurnstileCaptcha, {}],
    ['hCaptcha', 'hcaptcha', HCaptcha, {}],
    ['reCAPTCHA v2', 'grecaptcha', ReCaptcha, {}],
    ['reCAPTCHA v3', 'grecaptcha', ReCaptcha, { minScore: 0.5 }],
  ])(
    'loads the script of %s within the policy, and only on demand',
    async (_name, api, Provider, options) => {
      const { verifyUrl, forms } = await startStandIn(passingOnce({ score: 0.9 }));
      const provider = new Provider({ secret: 'secret', siteKey: 'site-key', verifyUrl, ...options });
      const app = await startPageApp({ captcha: { provider, password: { afterFailures: 1 } } });
      const page = await open(app.url);
      let loads = 0;
      await page.route(/^https:.*\/api\.js/, (route) => {
        loads++;
        const onload = new URL(route.request().url()).searchParams.get('onload')!;
        return route.fulfill({ contentType: 'text/javascript', body: widgetScript(api, onload) });
      });
      await signIn(page, 'not the password');
      expect(loads).toBe(0);

      for (const password of ['still not the password', PASSWORD]) {
        await signIn(page, password);
        if ('minScore' in options) continue;
        await shown(page, 'Complete the captcha');
        await button(page, 'I am human').click();
        await press(page, 'Sign in');
      }

      await shown(page, 'Hello, user 1');
      expect([loads, ...forms.map(({ response }) => response!.split(':')[0])]).toEqual([
        1,
        'site-key',
        'site-key',
      ]);
    },
  );

  it("says so when the provider's script does not load", async () => {
    const provider = new TurnstileCaptcha({ secret: 'secret', siteKey: 'site-key' });
    const app = await startPageApp({ captcha: { provider, password: 'always' } });
    const page = await open(app.url, {}, /ERR_FAILED/);
    await signIn(page, PASSWORD);
    await shown(page, 'The captcha could not be loaded.');
  });
});
