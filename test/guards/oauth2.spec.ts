import { createRequire } from 'node:module';
import {
  Body,
  Controller,
  Get,
  Headers,
  HttpCode,
  Injectable,
  Post,
  Query,
  Redirect,
  Req,
  UnauthorizedException,
  UseGuards,
} from '@nestjs/common';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { AuthService } from 'nestjs-portcullis';
import { describe, expect, it } from 'vitest';
import { startSessionApp, withCookie } from '../sessions/session-app.js';
import { ANN, outcome } from '../support/auth-app.js';
import { memorySetup, startApp } from '../support/setups.js';

const OAuth2Strategy = createRequire(import.meta.url)('passport-oauth2');

/** An identity provider at which Ann is already signed in. */
@Controller()
class Provider {
  @Get('authorize')
  @Redirect()
  authorize(@Query('redirect_uri') back: string) {
    return { url: `${back}?code=c1` };
  }

  @Post('token')
  @HttpCode(200)
  token(@Body() { code, client_secret: secret }: any) {
    if (code !== 'c1' || secret !== 's1') throw new UnauthorizedException();
    return { access_token: 't1', token_type: 'Bearer' };
  }

  @Get('profile')
  profile(@Headers('authorization') authorization: string) {
    return authorization === 'Bearer t1' ? { email: ANN.email } : {};
  }
}

@Controller('sso')
@UseGuards(AuthGuard('sso'))
class SingleSignOn {
  constructor(private readonly auth: AuthService) {}

  @Get()
  begin() {}

  @Get('callback')
  finish(@Req() request: any) {
    return this.auth.signIn(request.user, { request, method: 'sso', useCookie: true });
  }
}

async function start() {
  const provider = await startApp(memorySetup, { controllers: [Provider] });

  @Injectable()
  class SsoStrategy extends PassportStrategy(OAuth2Strategy, 'sso') {
    constructor() {
      super({
        authorizationURL: `${provider.url}/authorize`,
        tokenURL: `${provider.url}/token`,
        clientID: 'app',
        clientSecret: 's1',
        callbackURL: '/sso/callback',
      });
    }

    async validate(token: string) {
      return app.users.findByEmail((await provider.get('/profile', { token })).body.email);
    }
  }

  const app = await startSessionApp(
    memorySetup,
    {},
    { controllers: [SingleSignOn], providers: [SsoStrategy] },
  );
  async function followRedirects() {
    const toProvider = (await app.get('/sso')).headers.get('location')!;
    const back = (await provider.get(toProvider.replace(provider.url, ''))).headers.get('location')!;
    return app.get(back.replace(app.url, ''), { headers: { 'sec-fetch-site': 'cross-site' } });
  }
  return { app, followRedirects };
}

describe('signing in through passport-oauth2', () => {
  it('ends in one of our sessions', async () => {
    const { app, followRedirects } = await start();
    const events = app.record('login.succeeded');
    const answer = await followRedirects();
    expect(answer.body.user).toEqual({ ...ANN, permissions: [] });
    const me = (await app.get('/auth/me', withCookie(answer))).body;
    expect(me).toMatchObject({ id: '1', roles: ['admin'], method: 'sso' });
    expect(events).toMatchObject([{ userId: '1', method: 'sso', sessionId: me.sessionId, ip: '127.0.0.1' }]);
  });

  it('is refused for a disabled account', async () => {
    const { app, followRedirects } = await start();
    app.users.row(ANN.id).status = 'disabled';
    const answer = await followRedirects();
    expect([outcome(answer), answer.headers.getSetCookie()]).toEqual(['account_disabled', []]);
  });
});
