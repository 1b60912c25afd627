import { SessionService } from 'nestjs-portcullis';
import { describe, expect, it } from 'vitest';
import { holdNext } from '../passwords/guesses.js';
import { ANN, outcome, PASSWORD, startAuthApp } from '../support/auth-app.js';
import { storeSetups, type Setup } from '../support/setups.js';

const NEW = 'a whole new phrase';

async function startRace(setup: Setup) {
  const app = await startAuthApp(setup);
  const proof = await app.proofFor(ANN.phone, 'reset-password');
  return {
    ...app,
    reset: async () => outcome(await app.post('/auth/password/reset', { proof, password: NEW })),
    async expectResetToStand() {
      expect(app.users.row(1).passwordHash).toBe(`quick:${NEW}`);
      expect(await app.nest.get(SessionService).list(1)).toEqual([]);
    },
  };
}

describe.each(storeSetups)('a reset on $store wins against the old password', (setup) => {
  it.each([false, true])('in a sign-in that is being checked (with an upgrade due: %s)', async (isDue) => {
    const app = await startRace(setup);
    Object.assign(app.hasher, { needsRehash: () => isDue });
    const check = holdNext(app.hasher, 'verify');
    const signIn = app.signIn();
    await check.reached;
    expect(await app.reset()).toBe(204);
    check.release();
    expect(outcome(await signIn)).toBe('invalid_credentials');
    await app.expectResetToStand();
  });

  it('in an upgrade that is being written', async () => {
    const app = await startRace(setup);
    Object.assign(app.hasher, { needsRehash: () => true });
    const write = holdNext(app.users, 'updatePassword');
    const signIn = app.signIn();
    await write.reached;
    const hashing = holdNext(app.hasher, 'hash');
    const reset = app.reset();
    await hashing.reached;
    hashing.release();
    // A whole request later, a reset that did not wait its turn would have written.
    await app.signIn('zed');
    expect(app.users.row(1).passwordHash).toBe(`quick:${PASSWORD}`);
    write.release();
    await signIn;
    expect(await reset).toBe(204);
    await app.expectResetToStand();
  });

  it('in a change that is being checked', async () => {
    const app = await startRace(setup);
    const token = (await app.signIn()).body.accessToken;
    const check = holdNext(app.hasher, 'verify');
    const body = { currentPassword: PASSWORD, password: 'the thief’s own phrase' };
    const change = app.post('/auth/password/change', body, { token });
    await check.reached;
    expect(await app.reset()).toBe(204);
    check.release();
    expect(outcome(await change)).toBe('invalid_credentials');
    await app.expectResetToStand();
  });
});
