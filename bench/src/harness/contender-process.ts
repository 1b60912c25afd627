import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { ContenderName } from '../contenders/all.js';
import type { Setup } from '../contenders/contender.js';
import { HttpLoad } from './http-load.js';
import type { Load, Tally } from './round.js';
import type { Commands } from './worker.js';

/** One contender in a process of its own. */
export class ContenderProcess {
  private readonly child = fork(new URL('worker.js', import.meta.url), {
    env: { ...process.env, NODE_ENV: 'production', BETTER_AUTH_TELEMETRY: '0' },
    // V8 shrinks the heap of a process that has gone quiet, and would do so during the others' rounds.
    execArgv: ['--no-memory-reducer'],
    serialization: 'advanced',
  });
  private readonly exited = once(this.child, 'exit');
  private http: HttpLoad | undefined;

  constructor(private readonly name: ContenderName) {}

  async start(setup: Setup): Promise<void> {
    const target = await this.ask('start', this.name, setup);
    this.http = target && new HttpLoad(target);
  }

  run(load: Load): Promise<Tally> {
    return this.http ? this.http.run(load) : this.ask('call', load);
  }

  async ask<Name extends keyof Commands>(
    command: Name,
    ...args: Parameters<Commands[Name]>
  ): Promise<Awaited<ReturnType<Commands[Name]>>> {
    this.child.send([command, args]);
    const [[result]] = await Promise.race([
      once(this.child, 'message'),
      this.exited.then(() => Promise.reject(new Error(`${this.name} stopped during ${command}`))),
    ]);
    return result;
  }

  async stop(): Promise<void> {
    this.child.kill();
    await this.exited;
  }
}
