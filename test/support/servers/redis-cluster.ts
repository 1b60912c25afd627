import { RedisServer } from './redis-server.js';
import { freePort, until } from './server-process.js';

const SLOTS = [
  [0, 5460],
  [5461, 10_922],
  [10_923, 16_383],
];

/** Three masters. Redis keeps a new cluster closed for its first two seconds. */
export async function startCluster() {
  const masters: RedisServer[] = [];
  for (const slots of SLOTS) {
    const busPort = await freePort();
    const master = await RedisServer.start(['cluster-enabled yes', `cluster-port ${busPort}`]);
    await master.call('CLUSTER', 'ADDSLOTSRANGE', ...slots);
    await master.call('CLUSTER', 'SET-CONFIG-EPOCH', masters.length + 1);
    for (const other of masters) await other.call('CLUSTER', 'MEET', '127.0.0.1', master.port, busPort);
    masters.push(master);
  }
  for (const master of masters) {
    await until('the cluster is up', async () => /state:ok/.test(await master.call('CLUSTER', 'INFO')));
  }
  return {
    masters,
    url: masters.map((master) => master.url).join(','),
    close: () => Promise.all(masters.map((master) => master.close())),
  };
}
