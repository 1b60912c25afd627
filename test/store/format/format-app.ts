import { Controller, ForbiddenException, Get } from '@nestjs/common';
import { Lockout, PortcullisModule, RateLimit, type PortcullisOptions } from 'nestjs-portcullis';
import { TestSender } from 'nestjs-portcullis/testing';
import { startApp, type Setup } from '../../support/setups.js';
import { numberedUsers, PASSWORD, SECRET } from '../accounts.js';

// The app that wrote the fixtures and that opens them. Its names and numbers are part of what is stored.

/** Redis expires keys by the real time, so the fixtures live in a year that is still to come. */
export const WRITTEN_AT = Date.UTC(2200, 0, 1);

export const RATE_PATHS = ['/fixed', '/sliding', '/bucket'];

@Controller()
class LimitedController {
  @Get('fixed')
  @RateLimit({ limit: 3, window: '1h' })
  fixed() {}

  @Get('sliding')
  @RateLimit({ limit: 3, window: '1h', algorithm: 'sliding', name: 'sliding' })
  sliding() {}

  @Get('bucket')
  @RateLimit({ limit: 3, window: '1h', algorithm: 'token-bucket' })
  bucket() {}

  @Get('penalty')
  @RateLimit({ limit: 1, window: '1s', penalty: 'forever' })
  penalty() {}

  @Get('lockout')
  @Lockout({ failures: 2, window: '1h', lockFor: '1h' })
  lockout() {
    throw new ForbiddenException();
  }
}

export async function startFormatApp(
  setup: Pick<Setup, 'platform'>,
  options: Partial<PortcullisOptions>,
  { now = WRITTEN_AT, passwordHash = '' } = {},
) {
  const sender = new TestSender();
  const auth = PortcullisModule.forRoot({
    secret: SECRET,
    users: numberedUsers(passwordHash),
    codes: { senders: [sender], defaultCountry: 'CN', perDevice: { limit: 1, window: '1d' } },
    captcha: {
      provider: { create: async () => ({ answer: 'answer', expiresIn: 300, challenge: {} }) },
      password: 'never',
      codes: 'never',
    },
    storeTimeout: '10s',
    ...options,
    keyPrefix: undefined,
    clock: { now: () => now },
  });
  const app = await startApp(setup, { imports: [auth], controllers: [LimitedController] });
  const signIn = (username: string, more: object = {}) =>
    app.post('/auth/login/password', { username, password: PASSWORD, ...more });
  return { ...app, sender, signIn };
}
