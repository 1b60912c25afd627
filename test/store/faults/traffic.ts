import { setTimeout as sleep } from 'node:timers/promises';
import type { AppProcess } from '../../support/processes.js';
import { until } from '../../support/servers/server-process.js';
import { PASSWORD, phoneOf } from '../accounts.js';

const HANG_MS = 20_000;
const PAUSE_MS = 30;
export const HONEST_USERS = [1, 2, 3];

/** Something that must never work again, now that it has been used or ended. */
interface Spent {
  what: string;
  /** When the request that spent it began and ended. */
  from: number;
  to: number;
  path: string;
  body?: object;
  token?: string;
}

/** Ordinary users and guessers on two app processes, keeping note of whatever should not have happened. */
export class Traffic {
  readonly faults: string[] = [];
  readonly statuses: Record<number, number> = {};
  /** What was written within one of these may be lost. */
  readonly failovers: { from: number; to: number }[] = [];
  readonly killed = new Set<AppProcess>();
  readonly spent: Spent[] = [];
  private readonly completed = { session: 0, code: 0, guess: 0 };
  private readonly workers: Promise<void>[];
  private nextUser = 1000;
  private turn = 0;
  private isStopped = false;

  constructor(readonly apps: AppProcess[]) {
    this.workers = [
      ...HONEST_USERS.map((id) => this.repeat(() => this.useSession(id))),
      this.repeat(() => this.useCode()),
      this.repeat(() => this.useCode()),
      this.repeat(() => this.guess()),
      this.repeat(() => this.replay(this.spent.at(-1 - (this.turn % 20)))),
    ];
  }

  /** Waits until each kind of flow has gone through several more times. */
  async flowing() {
    const before = { ...this.completed };
    const kinds = ['session', 'code', 'guess'] as const;
    await until('all traffic flows', () => kinds.every((kind) => this.completed[kind] >= before[kind] + 5));
  }

  async refused() {
    const before = this.statuses[503] ?? 0;
    await until('requests are refused', () => (this.statuses[503] ?? 0) >= before + 10);
  }

  async stop() {
    this.isStopped = true;
    await Promise.all(this.workers);
  }

  async replay(spent: Spent | undefined) {
    if (!spent) return;
    const { status } = await this.ask(spent.path, spent.body, spent.token);
    if (status === 200 && !this.mayBeLost(spent)) this.faults.push(`${spent.what} worked again`);
  }

  private async useSession(id: number) {
    const signIn = await this.ask('/auth/login/password', { username: `user${id}`, password: PASSWORD });
    if (signIn.status === 401) this.faults.push('a right password was called wrong');
    if (signIn.status !== 200) return;
    const me = await this.ask('/auth/me', undefined, signIn.body.accessToken);
    if (me.status === 200 && me.body.id !== `${id}`) this.faults.push('a token led to another user');
    const refresh = await this.ask('/auth/refresh', { refreshToken: signIn.body.refreshToken });
    if (refresh.status !== 200) return;

    const [token, from] = [refresh.body.accessToken, performance.now()];
    if ((await this.ask('/auth/logout', {}, token)).status !== 204) return;
    this.spent.push({ what: 'an ended session', from, to: performance.now(), path: '/auth/me', token });
    this.completed.session++;
  }

  private async useCode() {
    const [phone, app, path] = [phoneOf(this.nextUser++), this.nextApp(), '/auth/login/sms'];
    if ((await this.ask('/auth/codes', { to: phone }, undefined, app)).status !== 200) return;
    const code = (await this.ask(`/outbox/${phone}`, undefined, undefined, app)).body?.code;
    if (!code) return;
    const wrong = String((Number(code) + 1) % 1e6).padStart(6, '0');
    if ((await this.ask(path, { phone, code: wrong })).status === 200)
      this.faults.push('a wrong code worked');

    const [body, from] = [{ phone, code }, performance.now()];
    const answers = await Promise.all(this.apps.map((each) => this.ask(path, body, undefined, each)));
    const sessions = answers.filter(({ status }) => status === 200).length;
    if (sessions === 0) return;
    const spent = { what: 'a spent code', from, to: performance.now(), path, body };
    if (sessions > 1 && !this.mayBeLost(spent)) this.faults.push('a code worked twice at once');
    this.spent.push(spent);
    this.completed.code++;
  }

  private async guess() {
    const [body, from] = [{ username: `user${this.nextUser++}`, password: 'wrong' }, performance.now()];
    const answers = await Promise.all([1, 2, 3].map(() => this.ask('/auth/login/password', body)));
    if (answers.some(({ status }) => status === 200)) this.faults.push('a wrong password worked');
    const judged = answers.filter(({ status }) => status === 401).length;
    if (judged > 1 && !this.mayBeLost({ from, to: performance.now() })) this.faults.push('a lock came late');
    if (judged === 1) this.completed.guess++;
  }

  private mayBeLost({ from, to }: { from: number; to: number }) {
    return this.failovers.some((failover) => from <= failover.to && to >= failover.from);
  }

  private async ask(path: string, body?: object, token?: string, app = this.nextApp()) {
    try {
      const answer = await app.send(body ? 'POST' : 'GET', path, body, {
        token,
        signal: AbortSignal.timeout(HANG_MS),
      });
      this.statuses[answer.status] = (this.statuses[answer.status] ?? 0) + 1;
      if (![200, 204, 401, 429, 503].includes(answer.status))
        this.faults.push(`${path} gave ${answer.status}`);
      return answer;
    } catch (error) {
      if (!this.killed.has(app)) this.faults.push(`${path} got no answer: ${String(error)}`);
      return { status: 0, body: undefined };
    }
  }

  private nextApp() {
    return this.apps[this.turn++ % this.apps.length]!;
  }

  private async repeat(flow: () => Promise<void>) {
    for (await sleep(PAUSE_MS); !this.isStopped; await sleep(PAUSE_MS)) await flow();
  }
}
