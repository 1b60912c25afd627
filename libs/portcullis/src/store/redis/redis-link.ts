import type { StoreSettings } from '../store.js';
import type { Batch } from './batch.js';
import { isCluster, type RedisClient } from './redis-client.js';
import type { ScriptReply } from './script.js';
import { warnOfServerSettings } from './server-check.js';

/** Gets each batch run at most once and answered within the deadline, whatever the connection does. */
export class RedisLink {
  readonly isCluster: boolean;
  private readonly awaitingConnection = new Set<Batch>();
  private notReadySince: number | undefined = performance.now();
  private lastError = 'not connected yet';
  private serial = 0;
  /** Add to `performance.now()` for the server's time, or a moment after it. */
  private serverOffset = Date.now() - performance.now();

  constructor(
    private readonly client: RedisClient,
    private readonly settings: StoreSettings,
  ) {
    this.isCluster = isCluster(client);
    client.on('error', (error: Error) => (this.lastError = error.message || error.name));
    client.on('close', () => (this.notReadySince ??= performance.now()));
    client.once('ready', () => void warnOfServerSettings(client));
    client.on('ready', () => {
      this.notReadySince = undefined;
      this.lastError = 'the connection closed';
      for (const batch of this.awaitingConnection) void this.execute(batch);
      this.awaitingConnection.clear();
    });
  }

  send(batch: Batch): void {
    const isReady = this.client.status === 'ready';
    // A short gap is waited out. In a longer one, callers are told at once.
    if (!isReady && batch.startedAt - (this.notReadySince ?? Infinity) > this.settings.timeoutMs) {
      return batch.reject(new Error(this.lastError));
    }
    // Timers run before sockets are read, so after a stall the reply may be there already: look once more.
    batch.timer = setTimeout(() => setImmediate(() => this.giveUp(batch)), this.settings.timeoutMs);
    if (isReady) void this.execute(batch);
    else this.awaitingConnection.add(batch);
  }

  async close(): Promise<void> {
    for (const batch of this.awaitingConnection) batch.reject(new Error('the app is closing'));
    this.client.disconnect();
  }

  private async execute(batch: Batch): Promise<void> {
    try {
      // A call that was refused as late has not run. If we still wait for it, our idea of the server's
      // time was off, and the reply has corrected that.
      const results = (await this.call(batch)) ?? (batch.isSettled ? undefined : await this.call(batch));
      if (!results) throw new Error('Redis got the call after its deadline');
      batch.resolve(results);
      if (results.some(isFromReplica)) this.reconnect();
    } catch (error) {
      batch.reject(error as Error);
    }
  }

  private async call(batch: Batch): Promise<unknown[] | undefined> {
    const { script, keys, inputs, picks } = batch;
    const serial = (this.serial = (this.serial + 1) % 1e9);
    const deadline = Math.ceil(batch.startedAt + this.serverOffset + this.settings.timeoutMs);
    const call = JSON.stringify([serial, deadline, this.settings.clock?.now() ?? 0, inputs, picks]);
    const sentAt = performance.now();

    let reply: unknown;
    try {
      reply = await this.client.evalsha(script.sha, keys.length, ...keys, call);
    } catch (error) {
      if (batch.isSettled || !(error as Error).message.startsWith('NOSCRIPT')) throw error;
      reply = await this.client.eval(script.source, keys.length, ...keys, call);
    }

    const [echoed, serverTime, results] = (Array.isArray(reply) ? reply : []) as ScriptReply;
    if (echoed !== serial) {
      // Replies match calls by order alone. After a lost one, each caller would get another's answer.
      this.reconnect();
      throw new Error('a reply from Redis was lost');
    }
    this.learnServerTime(serverTime, sentAt);
    return results;
  }

  /** The server read its clock between `sentAt` and now. Keeps the tightest bound that still fits. */
  private learnServerTime(serverTime: number, sentAt: number): void {
    const most = serverTime + 1 - sentAt;
    const least = serverTime - performance.now();
    if (most < this.serverOffset || least > this.serverOffset) this.serverOffset = most;
  }

  private giveUp(batch: Batch): void {
    if (batch.isSettled) return;
    const wasSent = !this.awaitingConnection.delete(batch);
    batch.reject(new Error(wasSent ? `no answer within ${this.settings.timeoutMs} ms` : this.lastError));
    // On a cluster, the silent node's own socket times out while the others go on.
    if (wasSent && !this.isCluster) this.reconnect();
  }

  private reconnect(): void {
    if (this.client.status !== 'ready') return;
    if (isCluster(this.client)) this.client.disconnect(true);
    else this.client.stream.destroy();
  }
}

/** After a failover, the server that we are connected to may have become a replica. */
function isFromReplica(result: unknown): boolean {
  return typeof result === 'string' && result.includes('READONLY');
}
