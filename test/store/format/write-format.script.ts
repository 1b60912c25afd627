import { writeFileSync } from 'node:fs';
import { PasswordService, PostgresStore } from 'nestjs-portcullis';
import { Pool } from 'pg';
import { it } from 'vitest';
import { RedisServer } from '../../support/servers/redis-server.js';
import { memorySetup, times } from '../../support/setups.js';
import { PASSWORD, phoneOf } from '../accounts.js';
import { owned } from '../store-probes.js';
import { RATE_PATHS, startFormatApp } from './format-app.js';

// For the release that brings a new format: `npx vitest run --mode script write-format`. It never writes
// over a fixture, since those of a released format are what later releases must go on opening.

it('writes the fixtures of the current format', async () => {
  const server = await owned(RedisServer.start());
  const passwordHash = await (await startFormatApp(memorySetup, {})).nest.get(PasswordService).hash(PASSWORD);
  const app = await startFormatApp(memorySetup, { redis: server.url }, { passwordHash });
  const opaqueApp = await startFormatApp(
    memorySetup,
    { redis: server.url, sessions: { accessToken: 'opaque' } },
    { passwordHash },
  );
  const fail = (count: number, username: string) =>
    times(count, () => app.signIn(username, { password: 'wrong' }));
  async function sendCode(id: number, more: object = {}) {
    const { challengeId } = (await app.post('/auth/codes', { to: phoneOf(id), ...more })).body;
    return { challengeId, code: app.sender.lastCode(phoneOf(id)) };
  }

  const usedRefreshToken = (await app.signIn('user1')).body.refreshToken;
  const { accessToken, refreshToken } = (await app.post('/auth/refresh', { refreshToken: usedRefreshToken }))
    .body;
  const opaqueToken = (await opaqueApp.signIn('user1')).body.accessToken;
  const cookie = (await app.signIn('user1', { useCookie: true })).headers.getSetCookie()[0]!.split(';')[0];
  const { deviceToken } = (await app.signIn('user2')).body;
  await fail(5, 'user2');
  await fail(4, 'user3');
  await fail(5, 'nobody');

  const sent = await sendCode(4, { deviceId: 'a-device-of-user4' });
  const reset = await sendCode(5, { purpose: 'reset-password' });
  const { proof } = (await app.post('/auth/codes/verify', { ...reset, purpose: 'reset-password' })).body;
  const { captchaId } = (await app.get('/auth/captcha')).body;
  for (const path of [...RATE_PATHS, '/penalty', '/lockout']) await times(2, () => app.get(path));

  const keys: string[] = (await server.call('KEYS', '*')).sort();
  const entries = await times(keys.length, async (index) => ({
    key: keys[index],
    value: await server.call('GET', keys[index]!),
    expiresAt: await server.call('PEXPIRETIME', keys[index]!),
  }));
  const tokens = {
    accessToken,
    refreshToken,
    usedRefreshToken,
    opaqueToken,
    cookie,
    deviceToken,
    proof,
    captchaId,
  };
  const fixture = {
    passwordHash,
    ...tokens,
    ...sent,
    tableSql: new PostgresStore(new Pool()).tableSql,
    entries,
  };
  const version = /^portcullis:(\d+)/.exec(keys[0]!)![1];
  writeFileSync(new URL(`format-${version}.json`, import.meta.url), JSON.stringify(fixture, null, 2) + '\n', {
    flag: 'wx',
  });
});
