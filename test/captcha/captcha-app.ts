import type { ModuleMetadata } from '@nestjs/common';
import {
  ImageCaptcha,
  PortcullisModule,
  type CaptchaIssuer,
  type CodeMessage,
  type PortcullisOptions,
} from 'nestjs-portcullis';
import { TestClock } from '../../libs/portcullis/src/testing/test-clock.js';
import type { AppOptions } from '../support/listen.js';
import { startApp, type Setup } from '../support/setups.js';

export const PASSWORD = 'raise-the-gate';
export const PHONE = '+12025550101';

export type CaptchaApp = Awaited<ReturnType<typeof startCaptchaApp>>;

/** Lets a test read what a person would read in the picture. */
export class ReadableCaptcha extends ImageCaptcha implements CaptchaIssuer {
  readonly answers = new Map<string, string>();

  override async create() {
    const made = await super.create();
    this.answers.set(made.image, made.answer);
    return made;
  }
}

/** An app with one user, an image captcha, and a count of what the captcha is there to protect. */
export async function startCaptchaApp(
  setup: Setup,
  { captcha, codes, ...options }: Record<string, any> = {},
  { controllers, providers, imports = [], ...appOptions }: ModuleMetadata & AppOptions = {},
) {
  const provider = new ReadableCaptcha();
  const clock = new TestClock();
  const sent: CodeMessage[] = [];
  const work = { hashes: 0 };
  const rows: any[] = [
    {
      id: '1',
      username: 'alice',
      phone: PHONE,
      email: 'alice@example.com',
      passwordHash: `plain:${PASSWORD}`,
    },
  ];
  const by = (column: string) => (value: string) => rows.find((row) => row[column] === value);
  const sender = (channel: 'sms' | 'email') => ({
    channel,
    send: async (message: CodeMessage) => void sent.push(message),
  });

  const all: PortcullisOptions = {
    ...setup.storeOptions(),
    clock,
    secret: 'a secret of more than thirty-two characters',
    users: {
      findById: by('id'),
      findByUsername: by('username'),
      findByPhone: by('phone'),
      findByEmail: by('email'),
      create: (row) => rows[rows.push({ id: String(rows.length + 1), ...row }) - 1],
      updatePassword: (id, passwordHash) => void (by('id')(id).passwordHash = passwordHash),
    },
    password: {
      hasher: {
        hash: async (password: string) => `plain:${password}`,
        verify: async (password: string, hash: string) => (work.hashes++, hash === `plain:${password}`),
      },
    },
    codes: { senders: [sender('sms'), sender('email')], defaultCountry: 'US', ...codes },
    captcha: captcha === false ? undefined : { provider, ...captcha },
    ...options,
  };
  const metadata = { imports: [PortcullisModule.forRoot(all), ...imports], controllers, providers };
  const app = await startApp(setup, metadata, { trustProxy: true, ...appOptions });

  async function solve() {
    const { captchaId, image } = (await app.get('/auth/captcha')).body;
    return { captchaId: captchaId as string, captcha: provider.answers.get(image)! };
  }
  const signIn = (fields: object = {}) =>
    app.post('/auth/login/password', { username: 'alice', password: PASSWORD, ...fields });
  return { ...app, provider, clock, sent, work, rows, solve, signIn };
}

/** The error code of a refusal, or the status of a success. */
export const outcome = ({ status, body }: { status: number; body: any }) =>
  status < 400 ? status : body.code;
