import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { bundled } from '../support/processes.js';
import { startSentinel } from '../support/servers/redis-sentinel.js';
import { findRedis, RedisServer } from '../support/servers/redis-server.js';
import { sharedStoreSetups, times } from '../support/setups.js';
import { addressOf } from '../support/store-address.js';
import { owned } from './store-probes.js';

it.skipIf(!findRedis())(
  'lets the process end after app.close(), whatever state the store is in',
  async () => {
    const [stopped, frozen] = await times(2, () => owned(RedisServer.start()));
    const group = await owned(startSentinel());
    await stopped!.stop();
    frozen!.freeze();

    const working = [
      {},
      { redis: group.options, storeTimeout: '10s' },
      ...sharedStoreSetups.map((setup) => {
        const { redis, store, ...rest } = setup.storeOptions();
        const address = addressOf({ redis, store });
        return { ...rest, ...(address ? { address } : { redis }) };
      }),
    ];
    const failing = [stopped!, frozen!].flatMap(({ url, port }) => [
      { redis: url },
      { redis: { name: 'main', sentinels: [{ host: '127.0.0.1', port }] } },
      { address: { kind: 'cluster', url } },
    ]);
    const unused = [...working, ...failing].map((options) => ({ ...options, isUsed: false }));

    const args = [
      await bundled(new URL('closing.app.ts', import.meta.url)),
      JSON.stringify([...working, ...failing, ...unused]),
    ];
    const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { timeout: 25_000 });

    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual([
      ...working.map(() => true),
      ...failing.map(() => false),
      ...unused.map(() => null),
    ]);
  },
);
