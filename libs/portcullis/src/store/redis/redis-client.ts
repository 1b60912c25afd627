import { Redis, type Cluster, type ClusterOptions, type RedisOptions } from 'ioredis';
import { isRecord, type Option } from '../../core/option.js';

/** An ioredis 5 or 6 `Redis` or `Cluster`, known by its shape because it may come from another copy of ioredis. */
export interface RedisClientLike {
  readonly status: string;
  duplicate(): unknown;
}

export type RedisSource = string | RedisOptions | RedisClientLike;

export type RedisClient = Redis | Cluster;

export const LONGEST_RETRY_MS = 250;

const retryDelay = (attempt: number): number => Math.min(attempt * 50, LONGEST_RETRY_MS);

/**
 * Checks the option, and returns how to open a connection of our own from it. The app's client only lends
 * its address and credentials: its queueing and resending would run a decision late, or twice.
 */
export function redisOpener(option: Option): (timeoutMs: number) => RedisClient {
  const { value } = option;
  if (typeof value === 'string') {
    const url = option.text(/^(rediss?:\/\/|\/)/, 'a URL that starts with redis:// or rediss://');
    if (!URL.canParse(url, 'redis://host')) option.fail('is not a valid URL; percent-encode the password');
    // Through a copy, because settings in the URL's query would otherwise win over ours.
    return (timeoutMs) => new Redis(url, { lazyConnect: true }).duplicate(nodeOptions(timeoutMs));
  }
  if (!isRecord(value)) option.expected('a URL, ioredis options or an ioredis client');
  if (typeof value.duplicate !== 'function') {
    // ioredis ignores what it does not know, such as `url`, and would connect to localhost instead.
    if (!['host', 'port', 'path', 'sentinels', 'Connector'].some((name) => value[name])) {
      option.fail('names no server; give a URL, or ioredis options with host, port, path or sentinels');
    }
    return (timeoutMs) => new Redis({ ...value, ...nodeOptions(timeoutMs) });
  }

  const client = option.implementing<RedisClient>('an ioredis client', 'duplicate', 'evalsha');
  return (timeoutMs) =>
    isCluster(client)
      ? client.duplicate([], clusterOptions(client, timeoutMs))
      : client.duplicate(nodeOptions(timeoutMs));
}

export function isCluster(client: RedisClient): client is Cluster {
  return client.isCluster;
}

function nodeOptions(timeoutMs: number): RedisOptions {
  // A server that accepts and then says nothing is dropped, along with the commands that wait on it.
  const patienceMs = Math.max(2 * timeoutMs, 2000);
  return {
    lazyConnect: false,
    enableOfflineQueue: false,
    enableAutoPipelining: false,
    enableReadyCheck: true,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    stringNumbers: false,
    replyMapping: 'legacy',
    monitor: false,
    readOnly: false,
    role: 'master',
    // Without it, writes go on to the old master until Sentinel demotes it, and are then lost.
    failoverDetector: true,
    maxLoadingRetryTime: LONGEST_RETRY_MS,
    sentinelCommandTimeout: patienceMs,
    commandTimeout: undefined,
    connectTimeout: patienceMs,
    socketTimeout: patienceMs,
    disconnectTimeout: 0,
    retryStrategy: retryDelay,
    sentinelRetryStrategy: retryDelay,
    reconnectOnError: null,
  };
}

function clusterOptions(cluster: Cluster, timeoutMs: number): ClusterOptions {
  const {
    enableOfflineQueue: _queue,
    retryStrategy: _retry,
    readOnly: _readOnly,
    ...node
  } = nodeOptions(timeoutMs);
  return {
    lazyConnect: false,
    // Holds calls only while a node's connection opens. One that waited too long is refused by the script.
    enableOfflineQueue: true,
    enableAutoPipelining: false,
    enableReadyCheck: false,
    clusterNodeRetryStrategy: null,
    scaleReads: 'master',
    // Any other value sends a command again when its connection drops, whether or not it has run.
    retryDelayOnFailover: 0,
    retryDelayOnClusterDown: 0,
    clusterRetryStrategy: retryDelay,
    maxRedirections: 16,
    redisOptions: { ...cluster.options.redisOptions, ...node, lazyConnect: true },
  };
}
