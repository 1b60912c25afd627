import { execFileSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, read, writeSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { outcome, PASSWORD, startAuthApp } from '../support/auth-app.js';
import { memorySetup, tally, times } from '../support/setups.js';
import { WRONG } from './guesses.js';

const HASHING_THREADS = Math.max(1, Number(process.env.UV_THREADPOOL_SIZE ?? 4) - 2);

/** Like a real hash, a read from an empty pipe takes up a thread of Node's pool. This one ends when the test says. */
function threadHolder() {
  const path = join(mkdtempSync(join(inject('scratchFolder'), 'pipe-')), 'pipe');
  execFileSync('mkfifo', [path]);
  const pipe = openSync(path, constants.O_RDWR);
  const releaseAll = () => writeSync(pipe, Buffer.alloc(100));
  onTestFinished(() => {
    releaseAll();
    closeSync(pipe);
  });
  return { hold: () => promisify(read)(pipe, Buffer.alloc(1), 0, 1, null), releaseAll };
}

describe.skipIf(process.platform === 'win32')('a password flood', () => {
  it('gets 503 past maxWaiting, counts as no failure, and leaves guarded routes and file work their turn', async () => {
    const app = await startAuthApp(memorySetup, { password: { maxWaiting: 10 } });
    const token = (await app.signIn()).body.accessToken;
    const { hold, releaseAll } = threadHolder();
    let started = 0;
    app.hasher.verify = async (password, hash) => {
      started++;
      await hold();
      return hash === app.hasher.hash(password);
    };

    const admitted = HASHING_THREADS + 10;
    const refused = app.record('login.failed');
    const flood = times(admitted + 15, (index) => app.signIn(`user${index}`, WRONG));
    await expect.poll(() => refused.length, { timeout: 10_000 }).toBe(15);
    expect(started).toBe(HASHING_THREADS);
    expect(await readFile(new URL(import.meta.url), 'utf8')).toContain('a password flood');
    expect(outcome(await app.get('/auth/me', { token }))).toBe(200);
    for (const { body, headers } of await times(6, () => app.signIn('ann', WRONG))) {
      expect([body.statusCode, body.code, headers.get('retry-after')]).toEqual([503, 'overloaded', '1']);
    }

    releaseAll();
    expect(tally((await flood).map(outcome))).toEqual({ invalid_credentials: admitted, overloaded: 15 });
    expect(outcome(await app.signIn('ann', PASSWORD))).toBe(200);
  });
});
