import { describe, expect, it } from 'vitest';
import { tally, times } from '../support/setups.js';
import { startReferenceApp } from './reference-app.js';

const statuses = (answers: { status: number }[]) => tally(answers.map(({ status }) => status));

describe('the reference app', () => {
  it('lets ten of thirty wrong coupons through, then locks that user alone', async () => {
    const app = await startReferenceApp();
    const [alice, bob] = [await app.tokenOf('alice'), await app.tokenOf('BOB')];
    const redeem = (code: string, token?: string) => app.post('/coupons/redeem', { code }, { token });

    expect(statuses(await times(30, () => redeem('WRONG', alice)))).toEqual({ 404: 10, 429: 20 });
    expect((await redeem('WELCOME10', alice)).body.code).toBe('locked_out');
    expect((await redeem('WELCOME10', bob)).body).toEqual({ percentOff: 10 });
    expect((await redeem('WELCOME10')).status).toBe(401);
  });

  it('lets a user follow three times in fifteen seconds', async () => {
    const app = await startReferenceApp();
    const token = await app.tokenOf('alice');

    expect((await app.post('/users/nobody/follow', {}, { token })).status).toBe(404);
    expect(statuses(await times(5, () => app.post('/users/2/follow', {}, { token })))).toEqual({
      204: 2,
      429: 3,
    });
  });

  it('registers a user, who resets the password', async () => {
    const app = await startReferenceApp();
    const proof = await app.proofOf('carol@example.com', 'register');
    expect(
      (await app.post('/auth/register', { proof, username: 'carol', password: 'first-of-two' })).status,
    ).toBe(201);

    const reset = {
      proof: await app.proofOf('carol@example.com', 'reset-password'),
      password: 'second-of-two',
    };
    expect((await app.post('/auth/password/reset', reset)).status).toBe(204);
    expect((await app.signIn('carol', 'first-of-two')).status).toBe(401);
    expect((await app.signIn('carol', 'second-of-two')).status).toBe(200);
  });

  it("closes an account only with its owner's proof", async () => {
    const app = await startReferenceApp();
    const [token, bob] = [await app.tokenOf('alice'), await app.tokenOf('bob')];
    await app.post('/users/2/follow', {}, { token });
    const headers = { 'x-proof': await app.proofOf('alice@example.com', 'close-account', token) };

    expect((await app.delete('/account', { token })).body.code).toBe('proof_required');
    expect((await app.delete('/account', { token: bob, headers })).body.code).toBe('proof_required');
    expect((await app.delete('/account', { token, headers })).status).toBe(204);
    expect([(await app.get('/account', { token })).status, (await app.signIn('alice')).status]).toEqual([
      401, 401,
    ]);
  });

  it('lets an admin read the sign-in log, and unlock a user, whose sessions end', async () => {
    const app = await startReferenceApp();
    const [alice, token] = [await app.tokenOf('alice'), await app.tokenOf('admin')];
    await times(5, () => app.signIn('alice', 'not the password'));
    const log = async () =>
      tally((await app.get('/admin/sign-ins', { token })).body.map(({ outcome }: any) => outcome));
    await expect.poll(log).toEqual({ succeeded: 2, wrong_password: 5 });
    expect((await app.signIn('alice')).status).toBe(429);

    expect((await app.post('/admin/users/1/unlock', {}, { token: alice })).status).toBe(403);
    expect((await app.post('/admin/users/1/unlock', {}, { token })).status).toBe(204);
    expect([
      (await app.get('/account', { token: alice })).status,
      (await app.signIn('alice')).status,
    ]).toEqual([401, 200]);
  });

  it("serves its own and the library's routes in one OpenAPI document", async () => {
    const app = await startReferenceApp();
    const paths = Object.keys((await app.get('/docs-json')).body.paths);

    expect(paths).toEqual(expect.arrayContaining(['/auth/login/password', '/coupons/redeem']));
    expect(paths).not.toContain('/auth/login');
    expect((await app.get('/docs')).body).toContain('swagger-ui');
  });
});
