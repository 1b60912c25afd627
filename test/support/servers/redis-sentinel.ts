import { RedisServer } from './redis-server.js';
import { until } from './server-process.js';

const NAME = 'main';

/** A master, its replica and one Sentinel. It fails over when told, or when the master is silent for `downAfterMs`. */
export async function startSentinel(config: string[] = [], downAfterMs = 60_000) {
  const shared = ['repl-diskless-sync-delay 0', ...config];
  const master = await RedisServer.start(shared);
  const replica = await RedisServer.start([...shared, `replicaof 127.0.0.1 ${master.port}`]);
  const replicaIsInStep = async () => /master_link_status:up/.test(await replica.call('INFO', 'replication'));
  await until('the replica is in step', replicaIsInStep);
  const sentinel = await RedisServer.start(
    [
      `sentinel monitor ${NAME} 127.0.0.1 ${master.port} 1`,
      `sentinel down-after-milliseconds ${NAME} ${downAfterMs}`,
      `sentinel failover-timeout ${NAME} 3000`,
    ],
    ['--sentinel'],
  );
  const masterPort = async () =>
    Number((await sentinel.call('SENTINEL', 'GET-MASTER-ADDR-BY-NAME', NAME))[1]);
  await until('Sentinel knows the replica', async () =>
    (await sentinel.call('SENTINEL', 'REPLICAS', NAME)).flat().includes('ok'),
  );

  return {
    master,
    replica,
    /** For the `redis` option. */
    options: { name: NAME, sentinels: [{ host: '127.0.0.1', port: sentinel.port }] },
    /** Waits until the replica has all that the master has written. */
    async replicate() {
      const offset = async (server: RedisServer) =>
        Number(/master_repl_offset:(\d+)/.exec(await server.call('INFO', 'replication'))?.[1]);
      const written = await offset(master);
      await until(
        'the replica has caught up',
        async () => (await replicaIsInStep()) && (await offset(replica)) >= written,
      );
    },
    async failOver() {
      await until('Sentinel starts the failover', () => sentinel.call('SENTINEL', 'FAILOVER', NAME));
      await until('the replica is the master', async () => (await masterPort()) === replica.port);
    },
    close: () => Promise.all([sentinel, master, replica].map((server) => server.close())),
  };
}
