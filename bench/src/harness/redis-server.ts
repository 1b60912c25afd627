import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { Redis } from 'ioredis';

export interface RedisUsage {
  /** Reads from clients' sockets. Commands that arrive together are one round trip. */
  roundTrips: number;
  cpuMicros: number;
}

/** A redis-server of the benchmark's own, on a free loopback port, saving nothing. */
export class RedisServer {
  private constructor(
    private readonly child: ChildProcess,
    private readonly port: number,
    private readonly client = new Redis(port, '127.0.0.1'),
  ) {}

  static async start(): Promise<RedisServer> {
    const port = await freePort();
    const child = spawn(
      'redis-server',
      ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', tmpdir()],
      {
        stdio: ['ignore', 'pipe', 'inherit'],
      },
    );
    process.once('exit', () => child.kill());
    process.once('SIGTERM', () => process.exit(1));

    await new Promise<void>((resolve, reject) => {
      let log = '';
      child.stdout.on('data', (chunk: Buffer) => {
        log += chunk.toString();
        if (log.includes('Ready to accept connections')) resolve();
      });
      child.once('error', (cause) =>
        reject(new Error('The benchmark needs redis-server on the PATH', { cause })),
      );
      child.once('exit', () => reject(new Error(`redis-server stopped:\n${log}`)));
    });
    return new RedisServer(child, port);
  }

  /** Each contender has a database of its own, so that one's keys do not fill another's table. */
  url(database: number): string {
    return `redis://127.0.0.1:${this.port}/${database}`;
  }

  async version(): Promise<string> {
    return field(await this.client.info('server'), 'redis_version');
  }

  /** What the server did for others while `work` ran. */
  async during<Result>(work: () => Promise<Result>): Promise<[Result, RedisUsage]> {
    const before = await this.usage();
    const result = await work();
    const after = await this.usage();
    const ownRoundTrips = 1;
    return [
      result,
      {
        roundTrips: after.roundTrips - before.roundTrips - ownRoundTrips,
        cpuMicros: after.cpuMicros - before.cpuMicros,
      },
    ];
  }

  /** Deletes every key, and gives the bytes that this freed. */
  async empty(): Promise<number> {
    const before = await this.usedMemory();
    await this.client.flushall('SYNC');
    return before - (await this.usedMemory());
  }

  stop(): void {
    this.client.disconnect();
    this.child.kill();
  }

  private async usedMemory(): Promise<number> {
    return Number(field(await this.client.info('memory'), 'used_memory'));
  }

  private async usage(): Promise<RedisUsage> {
    const info = await this.client.info();
    const cpuSeconds = Number(field(info, 'used_cpu_sys')) + Number(field(info, 'used_cpu_user'));
    return { roundTrips: Number(field(info, 'total_reads_processed')), cpuMicros: cpuSeconds * 1e6 };
  }
}

function field(info: string, name: string): string {
  const value = new RegExp(`^${name}:(\\S+)`, 'm').exec(info)?.[1];
  if (value === undefined) throw new Error(`This redis-server does not report ${name}`);
  return value;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
