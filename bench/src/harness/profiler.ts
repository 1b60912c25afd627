import { mkdir, writeFile } from 'node:fs/promises';
import type { Profiler as V8 } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { basename } from 'node:path';

const FOLDER = 'build/profiles';
const HOTTEST = 20;

/** A CPU profile of the process that it runs in. */
export class Profiler {
  private readonly session = new Session();

  async start(): Promise<void> {
    this.session.connect();
    await this.session.post('Profiler.enable');
    await this.session.post('Profiler.start');
  }

  /** Writes a file that Chrome's DevTools open, and gives a summary to print. */
  async save(name: string): Promise<string> {
    const { profile } = await this.session.post('Profiler.stop');
    const path = `${FOLDER}/${name.toLowerCase().replace(/[^a-z\d]+/g, '-')}.cpuprofile`;
    await mkdir(FOLDER, { recursive: true });
    await writeFile(path, JSON.stringify(profile));
    return [`bench/${path}`, ...hottest(profile)].join('\n');
  }
}

/** Functions by their own share of the time that the main thread was busy. */
function hottest({ nodes }: V8.Profile): string[] {
  const hits = new Map<string, number>();
  for (const { callFrame, hitCount = 0 } of nodes) {
    const { functionName, url, lineNumber } = callFrame;
    const place = `${functionName || '(anonymous)'} ${url && `${basename(url)}:${lineNumber + 1}`}`;
    if (functionName !== '(idle)') hits.set(place, (hits.get(place) ?? 0) + hitCount);
  }
  const total = [...hits.values()].reduce((sum, count) => sum + count, 0);
  return [...hits]
    .sort(([, a], [, b]) => b - a)
    .slice(0, HOTTEST)
    .map(([place, count]) => `${((100 * count) / total).toFixed(1).padStart(7)}%  ${place}`);
}
