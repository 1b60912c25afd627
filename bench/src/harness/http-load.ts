import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Round, type Load, type Tally } from './round.js';

export interface HttpTarget {
  /** On loopback. */
  port: number;
  /** One whole HTTP request for each client, sent in turn. */
  requests: string[];
  /** Any other answer stops the benchmark. */
  status: number;
}

const SILENCE_MS = 30_000;
const CONTENT_LENGTH = /\r\ncontent-length: (\d+)/i;

/**
 * Load over keep-alive connections, each with one request in flight. It writes prepared bytes to raw sockets,
 * because it shares its cores with what it measures.
 */
export class HttpLoad {
  private readonly requests: Buffer[];
  private readonly readBuffer = Buffer.allocUnsafe(65_536);
  private next = 0;

  constructor(private readonly target: HttpTarget) {
    this.requests = target.requests.map((request) => Buffer.from(request));
  }

  async run(load: Load): Promise<Tally> {
    // New ones each round: a server closes those left idle while the other contenders run.
    const connections = Array.from(
      { length: load.inFlight },
      () => new Connection(this.target.port, this.readBuffer),
    );
    try {
      await Promise.all(connections.map(({ socket }) => once(socket, 'connect')));
      const round = new Round(load);
      await Promise.all(connections.map((connection) => this.keepAsking(connection, round)));
      return round.tally();
    } finally {
      // Waits for the server to close too, so that this work is not left for the next contender's round.
      await Promise.allSettled(connections.map((connection) => connection.close()));
    }
  }

  private async keepAsking(connection: Connection, round: Round): Promise<void> {
    const expected = `HTTP/1.1 ${this.target.status} `;
    for (let begunAt = round.begin(); begunAt !== undefined; begunAt = round.begin()) {
      const answer = await connection.ask(this.requests[this.next++ % this.requests.length]!);
      if (!answer.startsWith(expected)) throw new Error(`Expected ${expected}but got:\n${answer}`);
      round.end(begunAt);
    }
  }
}

class Connection {
  readonly socket: Socket;
  private received = '';
  private waiting: { resolve(answer: string): void; reject(error: Error): void } | undefined;

  constructor(port: number, buffer: Buffer) {
    const callback = (length: number): boolean => {
      this.read(buffer.toString('latin1', 0, length));
      return true;
    };
    this.socket = connect({
      host: '127.0.0.1',
      port,
      noDelay: true,
      timeout: SILENCE_MS,
      onread: { buffer, callback },
    })
      .on('timeout', () =>
        this.socket.destroy(new Error(`No whole answer in ${SILENCE_MS} ms:\n${this.received}`)),
      )
      .on('error', (error) => this.waiting?.reject(error))
      .on('close', () => this.waiting?.reject(new Error('The server closed the connection')));
  }

  ask(request: Buffer): Promise<string> {
    this.socket.write(request);
    return new Promise((resolve, reject) => (this.waiting = { resolve, reject }));
  }

  async close(): Promise<void> {
    if (!this.socket.destroyed) await once(this.socket.end(), 'close');
  }

  private read(chunk: string): void {
    const answer = (this.received += chunk);
    const headEnd = answer.indexOf('\r\n\r\n');
    const bodyLength = Number(CONTENT_LENGTH.exec(answer)?.[1] ?? Infinity);
    if (headEnd < 0 || answer.length < headEnd + 4 + bodyLength) return;
    this.received = '';
    this.waiting?.resolve(answer);
  }
}

/** Sends each request once, to set a scenario up. */
export async function sendEach(target: HttpTarget): Promise<void> {
  await new HttpLoad(target).run({ inFlight: 16, ms: Infinity, most: target.requests.length });
}
