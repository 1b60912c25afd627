import { describe, expect, it } from 'vitest';
import { guess, WRONG } from '../passwords/guesses.js';
import { ANN, outcome, PASSWORD, startAuthApp, type AuthApp } from '../support/auth-app.js';
import { memorySetup, setups, storeSetups, tally, times } from '../support/setups.js';

const NEW = 'a whole new phrase';
const reset = async (app: AuthApp, proof: string, password = NEW) =>
  outcome(await app.post('/auth/password/reset', { proof, password }));
const change = async (app: AuthApp, token: string | undefined, currentPassword: string, password = NEW) =>
  outcome(await app.post('/auth/password/change', { currentPassword, password }, { token }));
const me = async (app: AuthApp, token: string) => outcome(await app.get('/auth/me', { token }));
const tokenOf = async (app: AuthApp, name = 'ann') => (await app.signIn(name)).body.accessToken;

describe.each(setups)('a new password, $name', (setup) => {
  it('by reset ends all the user’s sessions and lifts the lock; a weak one does not spend the proof', async () => {
    const app = await startAuthApp(setup);
    const changed = app.record('password.changed');
    const [ann, bob] = [(await app.signIn()).body, await tokenOf(app, 'bob')];
    await guess(app, 5);
    const proof = await app.proofFor(ANN.email, 'reset-password');
    expect(await reset(app, proof, 'short')).toBe('weak_password');
    expect(await reset(app, proof)).toBe(204);

    expect([await me(app, ann.accessToken), await me(app, bob)]).toEqual(['unauthenticated', 200]);
    expect(outcome(await app.post('/auth/refresh', { refreshToken: ann.refreshToken }))).toBe(
      'unauthenticated',
    );
    expect(outcome(await app.signIn())).toBe('invalid_credentials');
    expect(outcome(await app.signIn('ann', NEW))).toBe(200);
    expect(await reset(app, proof, 'yet another phrase')).toBe('proof_required');
    expect(changed).toMatchObject([{ userId: '1', by: 'reset' }]);
  });

  it('by change needs a session and the current password, and ends the other sessions', async () => {
    const app = await startAuthApp(setup);
    const changed = app.record('password.changed');
    const [here, there] = [await tokenOf(app), await tokenOf(app)];
    expect(await change(app, undefined, PASSWORD)).toBe('unauthenticated');
    expect(await change(app, here, WRONG)).toBe('invalid_credentials');
    expect(await change(app, here, PASSWORD, 'iloveyou')).toBe('weak_password');
    expect(await me(app, there)).toBe(200);
    expect(await change(app, here, PASSWORD)).toBe(204);

    expect([await me(app, here), await me(app, there)]).toEqual([200, 'unauthenticated']);
    expect(outcome(await app.signIn())).toBe('invalid_credentials');
    expect(outcome(await app.signIn('ann', NEW))).toBe(200);
    expect(changed).toMatchObject([{ userId: '1', by: 'change' }]);
  });
});

describe.each(storeSetups)('new passwords at once on $store', (setup) => {
  it('spend a reset proof once', async () => {
    const app = await startAuthApp(setup);
    const proof = await app.proofFor(ANN.phone, 'reset-password');
    const outcomes = await times(20, (index) => reset(app, proof, `${NEW} ${index}`));
    expect(tally(outcomes)).toEqual({ 204: 1, proof_required: 19 });
    expect(app.users.row(1).passwordHash).toBe(`quick:${NEW} ${outcomes.indexOf(204)}`);
  });

  it('check 5 of 30 guesses at the current password, and leave sign-in open', async () => {
    const app = await startAuthApp(setup);
    const token = await tokenOf(app);
    expect(tally(await times(30, () => change(app, token, WRONG)))).toEqual({
      invalid_credentials: 5,
      locked_out: 25,
    });
    expect(app.hasher.checks).toBe(1 + 5);
    expect(await change(app, token, PASSWORD)).toBe('locked_out');
    expect(outcome(await app.signIn())).toBe(200);
  });
});

describe('a reset', () => {
  it('takes no proof of another purpose, nor one whose account is gone', async () => {
    const app = await startAuthApp(memorySetup);
    expect(await reset(app, await app.proofFor(ANN.phone, 'register'))).toBe('proof_required');
    const proof = await app.proofFor(ANN.email, 'reset-password');
    app.users.row(1).email = 'elsewhere@example.com';
    expect(await reset(app, proof)).toBe('proof_required');
  });

  it('is refused to a disabled account, and open to one whose password has expired', async () => {
    const app = await startAuthApp(memorySetup);
    const proof = await app.proofFor(ANN.phone, 'reset-password');
    app.users.row(1).status = 'disabled';
    expect(await reset(app, proof)).toBe('account_disabled');
    app.users.row(1).status = 'password_expired';
    expect(await reset(app, proof)).toBe(204);
  });

  it('gives a first password to an account that has none, which a change does not', async () => {
    const app = await startAuthApp(memorySetup);
    const token = await tokenOf(app);
    app.users.row(1).passwordHash = null;
    expect(await change(app, token, PASSWORD)).toBe('invalid_credentials');
    expect(await reset(app, await app.proofFor(ANN.phone, 'reset-password'))).toBe(204);
    expect(outcome(await app.signIn('ann', NEW))).toBe(200);
  });
});
