import { describe, expect, it } from 'vitest';
import { startProcess } from '../support/processes.js';
import { sharedStoreSetups, tally, times } from '../support/setups.js';

const ENTRY = new URL('coupons.app.ts', import.meta.url);

describe.each(sharedStoreSetups)('two processes on $store', (setup) => {
  it('let 10 of 100 wrong coupons reach the handler, all right ones pass, and 7 of 40 follows', async () => {
    const options = setup.storeOptions();
    const apps = await Promise.all(
      ['express', 'fastify'].map((PLATFORM) => startProcess(ENTRY, options, { PLATFORM })),
    );
    const atOnce = async (count: number, path: string) =>
      tally(await times(count, async (index) => (await apps[index % 2]!.post(path)).status));

    expect(await atOnce(100, '/wrong')).toEqual({ 400: 10, 429: 90 });
    const [first, second] = await Promise.all(apps.map((app) => app.get('/reached')));
    expect(first!.body.reached + second!.body.reached).toBe(10);
    expect(await atOnce(20, '/right')).toEqual({ 201: 20 });
    expect(await atOnce(40, '/follow')).toEqual({ 201: 7, 429: 33 });
  }, 60_000);
});
