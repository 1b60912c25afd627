import type { ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { installed } from '../installed.js';
import { end, launch, onFreePort } from './server-process.js';

export const findRedis = () => installed(['redis-server'], 'the tests on Redis');

/** A real redis-server on loopback, with a folder of its own. */
export class RedisServer {
  private readonly folder = mkdtempSync(join(tmpdir(), 'portcullis-redis-'));
  private child: ChildProcess | undefined;

  private constructor(
    readonly port: number,
    private readonly flags: string[],
  ) {}

  /** `config` is lines of redis.conf. */
  static start(config: string[] = [], flags: string[] = []) {
    return onFreePort(async (port) => {
      const server = new RedisServer(port, flags);
      const lines = [`port ${port}`, 'bind 127.0.0.1', `dir ${server.folder}`, 'save ""', ...config];
      writeFileSync(join(server.folder, 'redis.conf'), lines.join('\n'));
      await server.restart();
      return server;
    });
  }

  get url() {
    return `redis://127.0.0.1:${this.port}`;
  }

  /** Runs one command on a connection of its own. */
  async call(command: string, ...args: (string | number)[]): Promise<any> {
    const client = new Redis(this.url, { retryStrategy: null, enableReadyCheck: false });
    client.on('error', () => {});
    try {
      return await client.call(command, ...args);
    } finally {
      client.disconnect();
    }
  }

  /** Kills the server, as a crash would. */
  async stop() {
    if (this.child) await end(this.child);
  }

  /** Starts again on the same port and files. */
  async restart() {
    await this.stop();
    const args = [join(this.folder, 'redis.conf'), ...this.flags];
    ({ child: this.child } = await launch('redis-server', args, /Ready to accept|Sentinel ID is/));
  }

  freeze() {
    this.child?.kill('SIGSTOP');
  }

  thaw() {
    this.child?.kill('SIGCONT');
  }

  async close() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
