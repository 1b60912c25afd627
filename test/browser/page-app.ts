import { Controller, Get, UseGuards } from '@nestjs/common';
import { CurrentUser, TokenAuthGuard, type Principal } from 'nestjs-portcullis';
import { startCaptchaApp } from '../captcha/captcha-app.js';
import type { AppOptions } from '../support/listen.js';
import { memorySetup } from '../support/setups.js';

@Controller()
@UseGuards(TokenAuthGuard)
class Guarded {
  @Get(['', 'orders'])
  show(@CurrentUser() user: Principal) {
    return `<link rel="icon" href="data:,">Hello, user ${user.id}, by ${user.method}`;
  }
}

/** An app with the login page and two guarded pages, `/` and `/orders`. */
export function startPageApp(options: object = {}, appOptions: AppOptions = {}, setup = memorySetup) {
  return startCaptchaApp(setup, { loginPage: true, ...options }, { controllers: [Guarded], ...appOptions });
}
