import { Controller, Get, Module, Post, Req, UseGuards, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import {
  AuthService,
  CurrentUser,
  PasswordAuthGuard,
  PasswordService,
  PortcullisModule,
  SmsCodeAuthGuard,
  TokenAuthGuard,
  type AuthUser,
  type Principal,
} from 'nestjs-portcullis';
import { TestSender } from 'nestjs-portcullis/testing';

const ann: AuthUser = { id: 1, username: 'ann', phone: '+12025550123' };
const sms = new TestSender();

@Controller('own')
class OwnController {
  constructor(private readonly auth: AuthService) {}

  @Post('password')
  @UseGuards(PasswordAuthGuard)
  byPassword(@Req() request: { user: AuthUser }) {
    return this.auth.signIn(request.user, { request });
  }

  @Post('sms')
  @UseGuards(SmsCodeAuthGuard)
  bySms(@Req() request: { user: AuthUser }) {
    return this.auth.signIn(request.user, { request });
  }

  @Post('passport')
  @UseGuards(AuthGuard('sms-code'))
  byPassport(@Req() request: { user: AuthUser }) {
    return this.auth.signIn(request.user, { request });
  }

  @Get('profile')
  @UseGuards(TokenAuthGuard)
  profile(@CurrentUser() { username, method }: Principal) {
    return { username, method };
  }

  @Get('inbox')
  inbox() {
    return { code: sms.lastCode() };
  }
}

export async function serve(globalGuard: boolean, providers: Type[] = []) {
  const portcullis = PortcullisModule.forRoot({
    secret: 'a secret for tests that is long enough',
    users: {
      findById: (id) => (id === String(ann.id) ? ann : null),
      findByUsername: (username) => (username === ann.username ? ann : null),
      findByPhone: (phone) => (phone === ann.phone ? ann : null),
    },
    codes: { senders: [sms], cooldown: false },
    loginPage: true,
    globalGuard,
  });

  @Module({ imports: [portcullis], controllers: [OwnController], providers })
  class AppModule {}

  const app = await NestFactory.create(AppModule, { logger: ['error'] });
  ann.passwordHash = await app.get(PasswordService).hash('correct horse battery');
  await app.listen(0, '127.0.0.1');
  console.log(`Listening on ${await app.getUrl()}`);
}
