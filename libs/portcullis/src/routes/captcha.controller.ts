import { Controller, Get, HttpCode, Post, Req } from '@nestjs/common';
import { CaptchaDto } from '../captcha/captcha.dto.js';
import { CaptchaService, type IssuedCaptcha } from '../captcha/captcha.service.js';
import { BodyReader } from '../core/body-reader.js';
import { Callers } from '../core/caller.js';
import type { AuthRequest } from '../core/request.js';

@Controller()
export class CaptchaController {
  constructor(
    private readonly captchas: CaptchaService,
    private readonly body: BodyReader,
    private readonly callers: Callers,
  ) {}

  @Get('captcha')
  issue(@Req() request: AuthRequest): Promise<IssuedCaptcha> {
    return this.callers.serve(request, () => this.captchas.issue());
  }

  @Post('captcha/check')
  @HttpCode(204)
  check(@Req() request: AuthRequest): Promise<void> {
    return this.callers.serve(request, () =>
      this.captchas.check(this.body.read(CaptchaDto, request), { request }),
    );
  }
}
