import { Controller, Get } from '@nestjs/common';
import { CurrentUser, Roles, SessionService, type Principal } from 'nestjs-portcullis';
import { describe, expect, it } from 'vitest';
import { ANN, outcome } from '../support/auth-app.js';
import { memorySetup, storeSetups, times } from '../support/setups.js';
import { startSessionApp } from './session-app.js';

@Controller()
class Admin {
  @Get('admin')
  @Roles('admin')
  admin() {}

  @Get('meddle')
  meddle(@CurrentUser() user: Principal) {
    user.roles.push('admin');
  }
}

async function start(setup = memorySetup, sessions = {}) {
  const app = await startSessionApp(setup, { sessions }, { controllers: [Admin] });
  const tokens = await app.tokens();
  // A reading in the very millisecond of a sign-in is not kept.
  app.clock.advance('1s');
  const asAdmin = async (token = tokens.accessToken) => outcome(await app.get('/admin', { token }));
  expect(await asAdmin()).toBe(200);
  return { app, asAdmin, ann: app.users.row(ANN.id), ...tokens };
}

describe.each(storeSetups)('rechecking the user on $store', (setup) => {
  it('refuses a user who lost a role, or was disabled, within a minute', async () => {
    const { app, asAdmin, ann } = await start(setup);
    ann.roles = [];
    expect(await asAdmin()).toBe(200);
    app.clock.advance('1m');
    expect(await asAdmin()).toBe('forbidden');
    ann.status = 'disabled';
    app.clock.advance('1m');
    expect(await asAdmin()).toBe('account_disabled');
  });

  it('refuses at once after revokeAll, and gives the next session the new roles', async () => {
    const { app, asAdmin, ann } = await start(setup);
    ann.roles = [];
    await app.nest.get(SessionService).revokeAll(ANN.id);
    expect(await asAdmin()).toBe('unauthenticated');
    expect(await asAdmin((await app.tokens()).accessToken)).toBe('forbidden');
  });
});

describe('rechecking the user', () => {
  it('reads the table once for many requests at once', async () => {
    const { app, asAdmin } = await start();
    app.clock.advance('1m');
    const before = app.users.calls;
    await times(30, () => asAdmin());
    expect(app.users.calls - before).toBe(1);
  });

  it("reads it on every request with '0s'", async () => {
    const { asAdmin, ann } = await start(memorySetup, { recheckUser: '0s' });
    ann.roles = [];
    expect(await asAdmin()).toBe('forbidden');
  });

  it('reads it again after a refresh', async () => {
    const { app, asAdmin, ann, refreshToken } = await start();
    ann.roles = [];
    expect(await asAdmin((await app.refresh(refreshToken)).body.accessToken)).toBe('forbidden');
  });

  it.each([
    ['disabled', 'account_disabled'],
    ['locked', 'account_locked'],
    ['expired', 'account_expired'],
    ['password_expired', 'password_expired'],
    ['a word of the app', 'account_disabled'],
  ])('answers the status "%s" with %s, but only while the session lives', async (status, code) => {
    const { app, asAdmin, ann, refreshToken } = await start(memorySetup, { recheckUser: '0s' });
    const both = async () => [await asAdmin(), outcome(await app.refresh(refreshToken))];
    ann.status = status;
    expect(await both()).toEqual([code, code]);
    await app.post('/auth/logout', { refreshToken });
    expect(await both()).toEqual(['unauthenticated', 'unauthenticated']);
  });

  it('refuses a user who was deleted', async () => {
    const { app, asAdmin, refreshToken } = await start(memorySetup, { recheckUser: '0s' });
    app.users.rows.shift();
    expect([await asAdmin(), outcome(await app.refresh(refreshToken))]).toEqual([
      'unauthenticated',
      'unauthenticated',
    ]);
  });

  it('lets nobody in on a stale reading while the table fails, and recovers with it', async () => {
    const { app, asAdmin } = await start();
    app.clock.advance('1m');
    app.users.fault = new Error('The table is away');
    expect(await asAdmin()).toBe(500);
    app.users.fault = undefined;
    expect(await asAdmin()).toBe(200);
  });

  it('keeps what a handler does to its user from later requests', async () => {
    const { app, asAdmin } = await start();
    const token = (await app.tokens('bob')).accessToken;
    app.clock.advance('1s');
    expect(outcome(await app.get('/meddle', { token }))).toBe(200);
    expect(await asAdmin(token)).toBe('forbidden');
  });
});
