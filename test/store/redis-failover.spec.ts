import { Cluster, Redis } from 'ioredis';
import { Cluster as Cluster5, Redis as Redis5 } from 'ioredis5';
import { describe, expect, it } from 'vitest';
import { startCluster } from '../support/servers/redis-cluster.js';
import { startSentinel } from '../support/servers/redis-sentinel.js';
import { findRedis } from '../support/servers/redis-server.js';
import { until } from '../support/servers/server-process.js';
import { openStore, times } from '../support/setups.js';
import { count, counted, logged, owned, working } from './store-probes.js';

const storeTimeout = '600ms';

describe.skipIf(!findRedis())('a failover', () => {
  it.each(['planned', 'after a crash'])(
    'by Sentinel, %s, keeps the counts',
    async (kind) => {
      logged('error');
      const group = await owned(startSentinel([], kind === 'planned' ? undefined : 1500));
      const stores = [Redis, Redis5 as unknown as typeof Redis].map((Client) =>
        openStore({
          redis: new Client({ ...group.options, lazyConnect: true, role: 'slave' }),
          storeTimeout,
        }),
      );
      for (const store of stores) await working(store).then(() => count(store));
      await group.replicate();
      const heir = group.replica();

      await (kind === 'planned' ? group.failOver() : group.master().stop());
      for (const [index, store] of stores.entries()) {
        await until('writes reach the new master', async () => {
          await count(store, `moved ${index}`);
          const isMaster = (await heir.call('ROLE'))[0] === 'master';
          return isMaster && heir.call('EXISTS', store.key('rate', `moved ${index}`));
        });
        expect(await count(store)).toBe(3 + index);
      }
    },
    60_000,
  );

  it("on a cluster fails only the silent node's keys, runs none late, and follows a moved slot", async () => {
    logged('error');
    const cluster = await owned(startCluster());
    const [first, second] = [cluster.masters[0]!, cluster.masters[1]!];
    const stores = [Cluster, Cluster5 as unknown as typeof Cluster].map((Client, index) => {
      const redis = new Client(cluster.url.split(','), { lazyConnect: true });
      return openStore({ redis, storeTimeout, keyPrefix: `${index}:` });
    });
    const onEveryKey = <Result>(call: (store: (typeof stores)[0], name: string) => Promise<Result>) =>
      times(40, (index) => call(stores[index % 2]!, `${index}`));
    const allWork = () =>
      until('every node works', () => onEveryKey((store, name) => count(store, `probe ${name}`)));
    const slots = await onEveryKey((store, name) =>
      second.call('CLUSTER', 'KEYSLOT', store.key('rate', name)),
    );
    await allWork();

    first.freeze();
    await times(2, () => onEveryKey((store, name) => count(store, name).catch(() => 0)));
    await onEveryKey((store, name) => count(store, name).catch(() => 0));
    first.thaw();
    await allWork();
    expect(await onEveryKey(counted)).toEqual(slots.map((slot) => (slot <= 5460 ? 0 : 3)));

    await first.restart();
    await allWork();

    const moved = slots.findIndex((slot) => slot <= 5460);
    const heir = await second.call('CLUSTER', 'MYID');
    await second.call('CLUSTER', 'SETSLOT', slots[moved], 'IMPORTING', await first.call('CLUSTER', 'MYID'));
    for (const master of [second, first]) await master.call('CLUSTER', 'SETSLOT', slots[moved], 'NODE', heir);
    expect(await count(stores[moved % 2]!, `${moved}`)).toBe(1);
    expect(await second.call('CLUSTER', 'COUNTKEYSINSLOT', slots[moved])).toBe(1);
  }, 60_000);
});
