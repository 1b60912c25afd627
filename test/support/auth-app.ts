import type { ModuleMetadata } from '@nestjs/common';
import {
  AuthEvents,
  PortcullisModule,
  type AuthEventName,
  type PortcullisOptions,
  type ShapeOptions,
} from 'nestjs-portcullis';
import { TestClock, TestSender } from 'nestjs-portcullis/testing';
import type { Answer, RequestOptions } from './http-client.js';
import type { AppOptions } from './listen.js';
import { startApp, type Setup } from './setups.js';
import { ANN, PASSWORD, QuickHasher, SECRET, UserTable } from './user-table.js';

export { ANN, BOB, PASSWORD, SECRET } from './user-table.js';

export type AuthOptions = Partial<PortcullisOptions & ShapeOptions>;
export type AuthApp = Awaited<ReturnType<typeof startAuthApp>>;

/** An answer in one word: its error code, or its status. */
export const outcome = ({ status, body }: Answer): string | number => (status >= 400 && body?.code) || status;

/** An app with Ann and Bob, both channels, a clock to move and a quick hasher. It trusts `from`. */
export async function startAuthApp(
  setup: Setup,
  options: AuthOptions = {},
  { imports = [], controllers, providers, ...appOptions }: ModuleMetadata & AppOptions = {},
) {
  const parts = {
    users: new UserTable(),
    hasher: new QuickHasher(),
    clock: new TestClock(),
    sms: new TestSender('sms'),
    mail: new TestSender('email'),
  };
  const { users, hasher, clock, sms, mail } = parts;
  const portcullis = PortcullisModule.forRoot({
    ...setup.storeOptions(),
    secret: SECRET,
    users,
    clock,
    ...options,
    password: options.password === false ? false : { hasher, ...options.password },
    codes: { senders: [sms, mail], defaultCountry: 'US', ...options.codes },
  });
  const app = await startApp(
    setup,
    { imports: [portcullis, ...imports], controllers, providers },
    { trustProxy: true, ...appOptions },
  );
  const lastCode = (to: string) => (to.includes('@') ? mail : sms).lastCode(to);

  /** Sends a code to a receiver in its one spelling, and gives the code. */
  async function codeFor(to: string, purpose = 'login', request?: RequestOptions) {
    const answer = await app.post('/auth/codes', { to, purpose }, request);
    if (answer.status !== 200) throw new Error(`The code was refused: ${outcome(answer)}`);
    return lastCode(to);
  }

  return {
    ...app,
    ...parts,
    codeFor,
    signIn: (
      username: string = ANN.username,
      password = PASSWORD,
      more: object = {},
      request?: RequestOptions,
    ) => app.post('/auth/login/password', { username, password, ...more }, request),
    async proofFor(to: string, purpose: string, request?: RequestOptions): Promise<string> {
      const code = await codeFor(to, purpose, request);
      return (await app.post('/auth/codes/verify', { to, purpose, code }, request)).body.proof;
    },
    /** A list that grows with each later event of these names. */
    record(...names: AuthEventName[]) {
      const events: any[] = [];
      for (const name of names) app.nest.get(AuthEvents).on(name, (event) => events.push(event));
      return events;
    },
  };
}
