import { once } from 'node:events';
import { Redis } from 'ioredis';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { callEach } from '../../harness/call-load.js';
import { addressOf } from '../clients.js';
import { HIGH_LIMIT, type Setup, type Work } from '../contender.js';

export async function start({ redisUrl, clients }: Setup): Promise<Work> {
  const storeClient = new Redis(redisUrl, { enableOfflineQueue: false });
  await once(storeClient, 'ready');
  const limiter = new RateLimiterRedis({ storeClient, points: HIGH_LIMIT, duration: 3600 });

  const consume = (serial: number): Promise<unknown> => limiter.consume(addressOf(serial % clients));
  await callEach(clients, consume);
  return consume;
}
