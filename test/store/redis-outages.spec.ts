import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { AuthEvents } from '../../libs/portcullis/src/core/auth-events.js';
import { StoreHealth } from '../../libs/portcullis/src/store/store-health.js';
import { startProxy } from '../support/servers/faulty-proxy.js';
import { findRedis, RedisServer } from '../support/servers/redis-server.js';
import { until } from '../support/servers/server-process.js';
import { openStore, times } from '../support/setups.js';
import { count, counted, logged, owned, UNAVAILABLE, working } from './store-probes.js';

const storeTimeout = '600ms';

async function startBehindProxy() {
  const server = await owned(RedisServer.start());
  const proxy = await owned(startProxy(server.url));
  const errors = logged('error');
  const store = openStore({ redis: proxy.url, storeTimeout });
  await working(store);
  return { server, proxy, store, errors };
}

describe.skipIf(!findRedis())('a Redis that fails', () => {
  it('may be down when the app starts', async () => {
    const errors = logged('error');
    const server = await owned(RedisServer.start());
    await server.stop();
    const store = openStore({ redis: server.url, storeTimeout });
    await expect(count(store)).rejects.toMatchObject(UNAVAILABLE);
    expect(await new StoreHealth(store).check()).toMatchObject({ ok: false });
    expect(errors).toEqual([`The store is unavailable: connect ECONNREFUSED 127.0.0.1:${server.port}`]);

    await server.restart();
    await working(store);
    expect(await count(store)).toBe(1);
  });

  it('is reported once for each outage, however quiet the time between', async () => {
    const server = await owned(RedisServer.start());
    const errors = logged('error');
    const events = new AuthEvents();
    const failures: unknown[] = [];
    events.on('store.failed', (event) => failures.push(event));
    const store = openStore({ redis: server.url, storeTimeout }, events);

    for (const outages of [1, 2]) {
      await server.stop();
      for (let round = 0; round < 3; round++) await times(100, () => count(store).catch(() => {}));
      expect([errors.length, failures.length]).toEqual([outages, outages]);
      await server.restart();
      await working(store);
      // Failures that are less than two seconds apart are one outage.
      if (outages === 1) await sleep(2000);
    }
    expect(failures[0]).toMatchObject({ name: 'store.failed', reason: expect.any(String) });
  });

  it('does not run, once it thaws, the calls that we gave up on', async () => {
    logged('error');
    const server = await owned(RedisServer.start());
    const store = openStore({ redis: server.url, storeTimeout });
    await working(store);
    server.freeze();
    await times(20, () => expect(count(store)).rejects.toMatchObject(UNAVAILABLE));
    await expect(count(store)).rejects.toMatchObject(UNAVAILABLE);
    server.thaw();
    await working(store);
    expect(await count(store)).toBe(1);
  });

  it('has no call kept for it while it is away', async () => {
    const { proxy, store } = await startBehindProxy();
    proxy.cut();
    await times(2, async () => {
      await count(store).catch(() => {});
      await count(store).catch(() => {});
    });
    // With timers stopped, only a call that is refused without being queued can end.
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const outcomes = await Promise.allSettled(Array.from({ length: 10_000 }, () => count(store)));
    expect(outcomes.filter(({ status }) => status === 'rejected')).toHaveLength(10_000);
  });

  it('counts a call once when its reply is lost', async () => {
    const { proxy, store } = await startBehindProxy();
    proxy.dropNextReply();
    await expect(count(store)).rejects.toMatchObject(UNAVAILABLE);
    await working(store);
    expect(await counted(store)).toBe(1);
  });

  it("never gives a call another's reply after a lost one", async () => {
    const { proxy, store, errors } = await startBehindProxy();
    proxy.dropNextReply();
    const lost = expect(count(store, 'a')).rejects.toMatchObject(UNAVAILABLE);
    await until('the reply is lost', () => !proxy.isDropping());
    await count(store, 'b').catch(() => {});
    await lost;
    await working(store);
    expect(await counted(store, 'a')).toBe(1);
    expect(errors).toHaveLength(1);
  });

  it("does not repeat a call whose reply was lost on another call's NOSCRIPT", async () => {
    const { proxy, store } = await startBehindProxy();
    proxy.dropNextReply();
    const lost = expect(count(store)).rejects.toMatchObject(UNAVAILABLE);
    await until('the reply is lost', () => !proxy.isDropping());
    await counted(store).catch(() => {});
    await lost;
    await working(store);
    expect(await counted(store)).toBe(1);
  });

  it('may lose its scripts between two calls', async () => {
    const { server, store } = await startBehindProxy();
    await count(store);
    await server.call('SCRIPT', 'FLUSH');
    expect(await times(3, () => count(store))).toEqual([2, 3, 4]);
  });

  it('is unavailable while it is full or a replica', async () => {
    const { server, store, errors } = await startBehindProxy();
    await server.call('CONFIG', 'SET', 'maxmemory', 1);
    await expect(count(store)).rejects.toMatchObject(UNAVAILABLE);
    expect(errors[0]).toContain('OOM');
    await server.call('CONFIG', 'SET', 'maxmemory', 0);

    const master = await owned(RedisServer.start());
    await server.call('REPLICAOF', '127.0.0.1', master.port);
    expect(await new StoreHealth(store).check()).toMatchObject({ ok: false });
    await server.call('REPLICAOF', 'NO', 'ONE');
    await working(store);
  });

  it.each([-3_600_000, 3_600_000])('keeps its deadline when our clock is off by %d ms', async (skew) => {
    const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + skew);
    onTestFinished(() => now.mockRestore());
    const { proxy, store } = await startBehindProxy();
    await working(store);
    proxy.hold();
    await expect(count(store)).rejects.toMatchObject(UNAVAILABLE);
    await expect(count(store)).rejects.toMatchObject(UNAVAILABLE);
    proxy.mend();
    await working(store);
    expect(await counted(store)).toBe(0);
  });
});
