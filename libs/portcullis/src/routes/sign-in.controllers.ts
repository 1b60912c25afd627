import { Controller, HttpCode, Post, Req } from '@nestjs/common';
import { Callers } from '../core/caller.js';
import type { AuthRequest } from '../core/request.js';
import { Admission } from '../sign-in/admission.js';
import { AuthService } from '../sign-in/auth.service.js';
import { CodeMethods } from '../sign-in/code.method.js';
import { PasswordMethod } from '../sign-in/password.method.js';
import { Registration } from '../sign-in/registration.js';
import type { CookieSignIn, Tokens } from '../sign-in/token-issuer.js';

@Controller()
export class PasswordSignInController {
  constructor(
    private readonly admission: Admission,
    private readonly method: PasswordMethod,
    private readonly auth: AuthService,
  ) {}

  @Post('login/password')
  @HttpCode(200)
  async signIn(@Req() request: AuthRequest): Promise<Tokens | CookieSignIn> {
    return this.auth.signIn(await this.admission.authenticate(this.method, request), { request });
  }
}

@Controller()
export class SmsSignInController {
  constructor(
    private readonly admission: Admission,
    private readonly methods: CodeMethods,
    private readonly auth: AuthService,
  ) {}

  @Post('login/sms')
  @HttpCode(200)
  async signIn(@Req() request: AuthRequest): Promise<Tokens | CookieSignIn> {
    return this.auth.signIn(await this.admission.authenticate(this.methods.sms, request), { request });
  }
}

@Controller()
export class EmailSignInController {
  constructor(
    private readonly admission: Admission,
    private readonly methods: CodeMethods,
    private readonly auth: AuthService,
  ) {}

  @Post('login/email')
  @HttpCode(200)
  async signIn(@Req() request: AuthRequest): Promise<Tokens | CookieSignIn> {
    return this.auth.signIn(await this.admission.authenticate(this.methods.email, request), { request });
  }
}

@Controller()
export class RegisterController {
  constructor(
    private readonly registration: Registration,
    private readonly auth: AuthService,
    private readonly callers: Callers,
  ) {}

  @Post('register')
  async register(@Req() request: AuthRequest): Promise<Tokens | CookieSignIn> {
    const user = await this.callers.serve(request, (caller) => this.registration.register(request, caller));
    return this.auth.signIn(user, { request, method: 'register' });
  }
}
