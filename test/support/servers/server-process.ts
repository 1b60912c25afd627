import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Polls until `isDone` gives a truthy value. A rejection counts as "not yet". */
export async function until(what: string, isDone: () => unknown, timeoutMs = 25_000) {
  const endsAt = performance.now() + timeoutMs;
  let cause: unknown;
  while (performance.now() < endsAt) {
    try {
      if (await isDone()) return;
    } catch (error) {
      cause = error;
    }
    await sleep(20);
  }
  throw new Error(`Gave up waiting until ${what}`, { cause });
}

/** Starts a program, and waits until it prints `ready`. It does not outlive this process. */
export function launch(program: string, args: string[], ready: RegExp, options: SpawnOptions = {}) {
  const child = spawn(program, args, { ...options, stdio: ['pipe', 'pipe', 'pipe'] });
  const kill = () => child.kill('SIGKILL');
  process.setMaxListeners(100).once('exit', kill);
  child.once('exit', () => process.off('exit', kill));

  let output = '';
  return new Promise<{ child: ChildProcess; output: () => string }>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output = (output + chunk).slice(-100_000);
        if (ready.test(output)) resolve({ child, output: () => output });
      });
    }
    child.once('error', reject);
    child.once('close', () => reject(new Error(`${program} ended before it was ready:\n${output}`)));
  });
}

export const isRunning = (child: ChildProcess) => child.exitCode === null && child.signalCode === null;

export async function end(child: ChildProcess, signal: NodeJS.Signals = 'SIGKILL') {
  if (!isRunning(child)) return;
  const exited = once(child, 'exit');
  child.kill(signal);
  child.kill('SIGCONT');
  await exited;
}

/** Another process can take a free port before the server binds it. */
export async function onFreePort<Server>(start: (port: number) => Promise<Server>) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await start(await freePort());
    } catch (error) {
      if (attempt === 3 || !/already in use/i.test(String(error))) throw error;
    }
  }
}
