import { reasonOf, type StoreSettings } from '../store.js';
import type { Batch } from './batch.js';
import { Deadlines } from './deadlines.js';
import { isCluster, LONGEST_RETRY_MS, type RedisClient } from './redis-client.js';
import { ECHO, FIRST_RESULT, type ScriptReply } from './script.js';
import { warnOfServerSettings } from './server-check.js';
import { ServerClock } from './server-clock.js';

/** Gets each batch run at most once and answered within the deadline, whatever the connection does. */
export class RedisLink {
  readonly isCluster: boolean;
  private readonly serverClock = new ServerClock();
  private readonly deadlines = new Deadlines((batch) => this.giveUp(batch));
  private readonly awaitingConnection = new Set<Batch>();
  private notReadySince: number | undefined;
  private lastError = 'not connected yet';
  private serial = 0;
  private isCorked = false;
  private isClosed = false;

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

  /** Whether no batch is under way. */
  get isIdle(): boolean {
    return this.deadlines.isIdle;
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
    batch.endsAt = now + timeoutMs;
    this.deadlines.watch(batch);
    if (isReady) void this.execute(batch);
    else this.awaitingConnection.add(batch);
  }

  /** Lets the calls under way end first: one of them may be counting a failure. */
  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    await this.deadlines.close();
    this.client.disconnect();
  }

  private async execute(batch: Batch): Promise<void> {
    try {
      this.corkForThisTurn();
      let reply = await this.call(batch);
      // A call that was refused as late has not run. If we still wait for it, our idea of the server's
      // time was off, and the reply has corrected that.
      if (reply.length === FIRST_RESULT && !batch.isSettled) reply = await this.call(batch);
      if (reply.length === FIRST_RESULT) throw new Error('Redis got the call after its deadline');
      // After a failover, the server that we are connected to may have become a replica.
      if (batch.resolve(reply)?.includes('READONLY')) this.reconnect();
    } catch (error) {
      const { name } = error as Error;
      batch.reject(name === 'MaxRetriesPerRequestError' ? new Error(this.lastError) : (error as Error));
    }
    this.deadlines.release(batch);
  }

  private async call(batch: Batch): Promise<ScriptReply> {
    const { script, keys } = batch;
    const serial = (this.serial = (this.serial + 1) % 1e9);
    const deadline = this.serverClock.at(batch.endsAt);
    const call = `[${serial},${deadline},${this.settings.clock?.now() ?? 0},${batch.encode()}]`;
    const sentAt = performance.now();

    let answer: unknown;
    try {
      answer = await this.client.evalsha(script.sha, keys.length, ...keys, call);
    } catch (error) {
      if (batch.isSettled || !(error as Error).message.startsWith('NOSCRIPT')) throw error;
      // An error bears no serial. Were it meant for a later call, ours has run and must not run again.
      this.expectSerial(await this.client.eval(ECHO, 1, ...keys.slice(0, 1), serial), serial);
      answer = await this.client.eval(script.source, keys.length, ...keys, call);
    }

    const reply = (Array.isArray(answer) ? answer : []) as ScriptReply;
    this.expectSerial(reply[0], serial);
    this.serverClock.learn(reply[1], sentAt);
    return reply;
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
