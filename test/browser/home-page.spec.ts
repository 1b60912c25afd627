import { describe, expect, it } from 'vitest';
import { PASSWORD, startReferenceApp } from '../reference-app/reference-app.js';
import { times } from '../support/setups.js';
import { button, field, hasBrowser, press, shown, signIn, useBrowser, violations } from './browser.js';

describe.skipIf(!hasBrowser)("the reference app's pages", () => {
  const open = useBrowser();

  it('show who is signed in, end a session, lock the coupon form, and sign out', async () => {
    const app = await startReferenceApp();
    const token = await app.tokenOf('alice', { headers: { 'user-agent': '<b>other device</b>' } });
    const page = await open(app.url);
    await signIn(page, PASSWORD);
    await shown(page, 'Signed in as alice');
    await shown(page, '<b>other device</b>');
    expect(await violations(page)).toEqual([]);

    await field(page, 'Coupon').fill('welcome10');
    await button(page, 'Redeem').click();
    await shown(page, 'You get 10% off.');
    await times(10, () => app.post('/coupons/redeem', { code: 'WRONG' }, { token }));
    await button(page, 'Redeem').click();
    await shown(page, 'Locked until');

    const other = page.getByRole('listitem').filter({ hasText: 'other device' });
    await other.getByRole('button', { name: 'End' }).click();
    await other.waitFor({ state: 'detached' });
    expect((await app.get('/account', { token })).status).toBe(401);

    await button(page, 'Sign out').click();
    await page.waitForURL('**/auth/login?returnTo=%2F');
    expect(await page.context().cookies()).toEqual([]);
  });

  it('show the latest code, which signs in', async () => {
    const app = await startReferenceApp();
    const [page, inbox] = [await open(app.url), await open(`${app.url}/dev`)];
    await page.getByRole('tab', { name: 'One-time code' }).click();
    await field(page, /^Email/).fill('bob@example.com');
    await press(page, 'Send code');

    await field(page, 'Verification code').fill(await inbox.locator('code').innerText());
    await press(page, 'Sign in');
    await shown(page, 'Signed in as bob');
  });
});
