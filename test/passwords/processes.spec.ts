import { describe, expect, it } from 'vitest';
import { outcome, PASSWORD } from '../support/auth-app.js';
import { startProcess } from '../support/processes.js';
import { sharedStoreSetups, tally, times } from '../support/setups.js';
import { WRONG } from './guesses.js';

const ENTRY = new URL('passwords.app.ts', import.meta.url);

describe.each(sharedStoreSetups)('two processes on $store, with argon2id', (setup) => {
  it('let 5 of 100 wrong passwords reach the hash, and sign in all of 20 right ones', async () => {
    const options = setup.storeOptions();
    const apps = await Promise.all(
      ['express', 'fastify'].map((PLATFORM) => startProcess(ENTRY, options, { PLATFORM })),
    );
    const atOnce = async (count: number, username: string, password: string) => {
      const signIn = (index: number) => apps[index % 2]!.post('/auth/login/password', { username, password });
      return tally((await times(count, signIn)).map(outcome));
    };

    expect(await atOnce(100, 'ann', WRONG)).toEqual({ invalid_credentials: 5, locked_out: 95 });
    const [first, second] = await Promise.all(apps.map((app) => app.get('/checks')));
    expect(first!.body.checks + second!.body.checks).toBe(5);
    expect(await atOnce(20, 'bob', PASSWORD)).toEqual({ 200: 20 });
    expect(await atOnce(5, 'bob', WRONG)).toEqual({ invalid_credentials: 5 });
  }, 60_000);
});
