import { randomBytes } from 'node:crypto';
import { Client, Pool } from 'pg';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  PostgresStore,
  type PostgresStoreOptions,
} from '../../libs/portcullis/src/store/postgres/postgres-store.js';
import { startProxy } from '../support/servers/faulty-proxy.js';
import { until } from '../support/servers/server-process.js';
import { sharedUrl } from '../support/servers/shared.js';
import { openStore, times } from '../support/setups.js';
import { count, counted, logged, owned, UNAVAILABLE, working } from './store-probes.js';

const url = await sharedUrl('postgres');

function openPool(options: object = {}) {
  const pool = new Pool({ connectionString: url, ...options });
  onTestFinished(() => pool.end());
  return pool;
}

/** A table that no other test uses, and a pool to look at it. */
function freshTable() {
  const table = `portcullis_${randomBytes(6).toString('hex')}`;
  const admin = openPool();
  onTestFinished(async () => {
    await admin.query(`DROP TABLE IF EXISTS ${table}`);
  });
  const open = (pool: Pool, storeTimeout = '10s', options: PostgresStoreOptions = {}) =>
    openStore({ store: new PostgresStore(pool, { table, ...options }), storeTimeout });
  return { table, admin, open };
}

async function startBehindProxy() {
  logged('error');
  const { open } = freshTable();
  const proxy = await owned(startProxy(url!));
  const store = open(openPool({ connectionString: proxy.url }), '600ms');
  await working(store);
  return { proxy, store, direct: open(openPool()) };
}

describe.skipIf(!url)('PostgresStore', () => {
  it('creates its table once when several apps start together', async () => {
    const { open } = freshTable();
    const counts = await times(6, () => count(open(openPool())));
    expect(counts.sort((a, b) => a - b)).toEqual([1, 2, 3, 4, 5, 6]);
  });

  it('leaves the table to a migration when told to, and gives its SQL', async () => {
    const errors = logged('error');
    const { table, admin, open } = freshTable();
    const store = open(openPool(), '10s', { table: `public.${table}`, createTable: false });
    await expect(count(store)).rejects.toMatchObject(UNAVAILABLE);
    expect(errors).toEqual([expect.stringContaining(`"public.${table}" does not exist`)]);
    await admin.query(new PostgresStore(admin, { table: `public.${table}` }).tableSql);
    expect(await count(store)).toBe(1);
  });

  it("is exact whatever the pool's isolation level and type parsers, and changes no setting", async () => {
    const { open } = freshTable();
    const options = '-c default_transaction_isolation=serializable -c statement_timeout=54321';
    const types = { getTypeParser: (oid: number) => (oid === 25 ? String : () => 'mangled') };
    const pools = await times(4, () => openPool({ max: 1, options, types }));
    const counts = await Promise.all(
      pools.map((pool) => open(pool)).map((store) => times(20, () => count(store))),
    );
    expect(new Set(counts.flat()).size).toBe(80);
    expect((await pools[0]!.query('SHOW statement_timeout')).rows).toEqual([
      { statement_timeout: '54321ms' },
    ]);
  });

  it('takes one connection for a hot key, and at most half of the pool for many', async () => {
    const pool = openPool({ max: 6 });
    const store = freshTable().open(pool);
    await times(1000, () => count(store));
    expect(pool.totalCount).toBe(1);
    await times(100, (index) => count(store, `${index}`));
    expect(pool.totalCount).toBe(3);
  });

  it.each([
    ['table', 'LOCK TABLE $table'],
    ['row', 'SELECT FROM $table FOR UPDATE'],
  ])('gives up on a locked %s, leaves nothing waiting, and writes nothing later', async (_what, lock) => {
    logged('error');
    const { table, admin, open } = freshTable();
    const patient = open(admin);
    await count(patient);
    const store = open(openPool({ application_name: table }), '600ms');
    const blocker = await admin.connect();
    await blocker.query(`BEGIN; ${lock.replace('$table', table)}`);
    try {
      await times(20, () => expect(count(store)).rejects.toMatchObject(UNAVAILABLE));
      const active = `SELECT FROM pg_stat_activity WHERE application_name = '${table}' AND state <> 'idle'`;
      await until('no statement waits', async () => (await admin.query(active)).rowCount === 0);
    } finally {
      blocker.release(true);
    }
    expect(await count(patient)).toBe(2);
  });

  it('does not commit a write that the network delayed, nor keep others from its key', async () => {
    const { proxy, store, direct } = await startBehindProxy();
    proxy.hold(/INSERT/);
    await expect(count(store)).rejects.toMatchObject(UNAVAILABLE);
    expect([await count(direct), await count(direct)]).toEqual([1, 2]);
    proxy.mend();
    await working(store);
    expect(await counted(direct)).toBe(2);
  });

  it('refuses while the database is away or silent, and recovers by itself', async () => {
    const { proxy, store } = await startBehindProxy();
    for (const fail of [proxy.cut, proxy.hold]) {
      fail();
      await times(50, (index) => expect(count(store, `${index % 10}`)).rejects.toMatchObject(UNAVAILABLE));
      proxy.mend();
      await working(store);
    }
    expect(await times(10, (index) => counted(store, `${index}`))).toEqual(await times(10, () => 0));
  });

  it('sweeps expired rows in batches, and no live one', async () => {
    vi.useFakeTimers({ toFake: ['setInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const { table, admin, open } = freshTable();
    const store = open(openPool());
    await count(store);
    await admin.query(`INSERT INTO ${table} SELECT n, '', n FROM generate_series(1, 2500) AS n`);
    vi.advanceTimersByTime(60_000);
    await until('the rows are gone', async () => (await admin.query(`SELECT FROM ${table}`)).rowCount === 1);
    expect(await count(store)).toBe(2);
  });

  it('leaves the pool open, with no listener of ours, when the app closes', async () => {
    const pool = openPool();
    const store = freshTable().open(pool);
    await count(store);
    await store.onApplicationShutdown();
    expect([pool.listenerCount('error'), pool.idleCount]).toEqual([0, 1]);
    expect((await pool.query('SELECT 1 AS one')).rows).toEqual([{ one: 1 }]);
  });
});

it.each([
  ['a URL', () => new PostgresStore('postgres://host' as never), 'PostgresStore.pool: must be a Pool'],
  ['one client', () => new PostgresStore(new Client() as never), 'is a single pg Client; give a Pool'],
  ['SQL as a name', () => new PostgresStore(new Pool(), { table: 'a"; --' }), 'PostgresStore.table: must be'],
  ['a misspelling', () => new PostgresStore(new Pool(), { name: 'a' } as never), 'name: unknown option'],
])('PostgresStore refuses %s', (_what, construct, message) => {
  expect(construct).toThrow(message);
});
