import { reasonOf, type StoreSettings } from '../store.js';
import type { Batch } from './batch.js';
import { isCluster, LONGEST_RETRY_MS, type RedisClient } from './redis-client.js';
import { ECHO, encodeCall, type ScriptReply } from './script.js';
import { warnOfServerSettings } from './server-check.js';
import { ServerClock } from './server-clock.js';

/** Gets each batch run at most once and answered within the deadline, whatever the connection does. */
export class RedisLink {
  readonly isCluster: boolean;
  private readonly serverClock = new ServerClock();
  private readonly awaitingConnection = new Set<Batch>();
  private notReadySince: number | undefined;
  private lastError = 'not connected yet';
  private serial = 0;
  private unsettled = 0;
  private isCorked = false;
  private isClosed = false;
  private onIdle: (() => void) | undefined;

  constructor(
    private readonly client: RedisClient,
    private readonly settings: StoreSettings,
  ) {
    this.isCluster = isCluster(client);
    client.on('error', (error: Error) => (this.lastError = reasonOf(error)));
    client.on('close', () => (this.notReadySince ??= performance.now()));
    // ioredis stops trying after a few kinds of error; we never do.
    client.on('end', () => setTimeout(() => this.connectAgain(), LONGEST_RETRY_MS).unref());
    client.once('ready', () => void warnOfServerSettings(client));
    client.on('ready', () => {
      this.notReadySince = undefined;
      this.lastError = 'the connection closed';
      for (const batch of this.awaitingConnection) void this.execute(batch);
      this.awaitingConnection.clear();
    });
  }

  send(batch: Batch): void {
    if (this.isClosed) return batch.reject(new Error('the app has closed'));
    const { timeoutMs } = this.settings;
    const now = performance.now();
    const isReady = this.client.status === 'ready';
    // A short gap is waited out. In a longer one, callers are told at once.
    if (!isReady && now - (this.notReadySince ??= now) > timeoutMs) {
      return batch.reject(new Error(this.lastError));
    }

    // Timers run before sockets are read, so after a stall the reply may be there already: look once more.
    const timer = setTimeout(() => setImmediate(() => this.giveUp(batch)), timeoutMs);
    this.unsettled++;
    batch.endsAt = now + timeoutMs;
    batch.onSettled = () => {
      clearTimeout(timer);
      if (--this.unsettled === 0) this.onIdle?.();
    };
    if (isReady) void this.execute(batch);
    else this.awaitingConnection.add(batch);
  }

  /** Lets the calls under way end first: one of them may be counting a failure. */
  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    if (this.unsettled > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
    this.client.disconnect();
  }

  private async execute(batch: Batch): Promise<void> {
    try {
      this.corkForThisTurn();
      // A call that was refused as late has not run. If we still wait for it, our idea of the server's
      // time was off, and the reply has corrected that.
      const results = (await this.call(batch)) ?? (batch.isSettled ? undefined : await this.call(batch));
      if (!results) throw new Error('Redis got the call after its deadline');
      batch.resolve(results);
      if (results.some(isFromReplica)) this.reconnect();
    } catch (error) {
      const { name } = error as Error;
      batch.reject(name === 'MaxRetriesPerRequestError' ? new Error(this.lastError) : (error as Error));
    }
  }

  private async call(batch: Batch): Promise<unknown[] | undefined> {
    const { script, keys, inputs, picks } = batch;
    const serial = (this.serial = (this.serial + 1) % 1e9);
    const deadline = this.serverClock.at(batch.endsAt);
    const call = encodeCall([serial, deadline, this.settings.clock?.now() ?? 0, inputs, picks]);
    const sentAt = performance.now();

    let reply: unknown;
    try {
      reply = await this.client.evalsha(script.sha, keys.length, ...keys, call);
    } catch (error) {
      if (batch.isSettled || !(error as Error).message.startsWith('NOSCRIPT')) throw error;
      // An error bears no serial. Were it meant for a later call, ours has run and must not run again.
      this.expectSerial(await this.client.eval(ECHO, 1, ...keys.slice(0, 1), serial), serial);
      reply = await this.client.eval(script.source, keys.length, ...keys, call);
    }

    const [echoed, serverTime, results] = (Array.isArray(reply) ? reply : []) as ScriptReply;
    this.expectSerial(echoed, serial);
    this.serverClock.learn(serverTime, sentAt);
    return results;
  }

  /** Replies match calls by order alone. After a lost one, each caller would get another's answer. */
  private expectSerial(echoed: unknown, serial: number): void {
    if (echoed === serial) return;
    this.reconnect();
    throw new Error('a reply from Redis was lost');
  }

  /** On a cluster each call is a command of its own; this makes those of one turn one write to each node. */
  private corkForThisTurn(): void {
    if (this.isCorked || !isCluster(this.client)) return;
    const sockets = this.client
      .nodes('master')
      .flatMap((node) => (node.status === 'ready' ? node.stream : []));
    this.isCorked = true;
    for (const socket of sockets) socket.cork();
    setImmediate(() => {
      this.isCorked = false;
      for (const socket of sockets) socket.uncork();
    });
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

  private connectAgain(): void {
    if (!this.isClosed) this.client.connect().catch(() => {});
  }
}

/** After a failover, the server that we are connected to may have become a replica. */
function isFromReplica(result: unknown): boolean {
  return typeof result === 'string' && result.includes('READONLY');
}
