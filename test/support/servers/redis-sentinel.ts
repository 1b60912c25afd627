import { RedisServer } from './redis-server.js';
import { until } from './server-process.js';

const NAME = 'main';

/** A master, its replica and one Sentinel. It fails over when told, or when the master is silent for `downAfterMs`. */
export async function startSentinel(config: string[] = [], downAfterMs = 60_000) {
  const shared = ['repl-diskless-sync-delay 0', ...config];
  let master = await RedisServer.start(shared);
  let replica = await RedisServer.start([...shared, `replicaof 127.0.0.1 ${master.port}`]);
  const replication = (server: RedisServer): Promise<string> => server.call('INFO', 'replication');
  const offsetOf = (report: string) => Number(/master_repl_offset:(\d+)/.exec(report)?.[1]);

  /** Waits until the replica has all that the master has written so far. */
  async function replicate() {
    const written = offsetOf(await replication(master));
    await until('the replica has caught up', async () => {
      const report = await replication(replica);
      return report.includes('master_link_status:up') && offsetOf(report) >= written;
    });
  }

  await replicate();
  const sentinel = await RedisServer.start(
    [
      `sentinel monitor ${NAME} 127.0.0.1 ${master.port} 1`,
      `sentinel down-after-milliseconds ${NAME} ${downAfterMs}`,
      `sentinel failover-timeout ${NAME} 10000`,
    ],
    ['--sentinel'],
  );
  const ask = (command: string) => sentinel.call('SENTINEL', command, NAME);
  await until('Sentinel knows the replica', async () => (await ask('REPLICAS')).flat().includes('ok'));

  return {
    master: () => master,
    replica: () => replica,
    /** For the `redis` option. */
    options: { name: NAME, sentinels: [{ host: '127.0.0.1', port: sentinel.port }] },
    replicate,
    /** Afterwards `master()` and `replica()` have changed places. */
    async failOver() {
      await until('Sentinel starts the failover', () => ask('FAILOVER'));
      await until(
        'the replica is the master',
        async () => (await ask('GET-MASTER-ADDR-BY-NAME'))[1] === `${replica.port}`,
      );
      [master, replica] = [replica, master];
    },
    close: () => Promise.all([sentinel, master, replica].map((server) => server.close())),
  };
}
