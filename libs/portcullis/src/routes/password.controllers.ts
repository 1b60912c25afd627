import { Controller, HttpCode, Post, Req } from '@nestjs/common';
import { BodyReader } from '../core/body-reader.js';
import { Callers } from '../core/caller.js';
import type { AuthRequest } from '../core/request.js';
import type { SignedInRequest } from '../sessions/principal.js';
import { PasswordChanges } from '../sign-in/password-changes.js';
import { ChangePasswordDto, ResetPasswordDto } from '../sign-in/sign-in.dto.js';

@Controller()
export class ResetPasswordController {
  constructor(
    private readonly changes: PasswordChanges,
    private readonly body: BodyReader,
    private readonly callers: Callers,
  ) {}

  @Post('password/reset')
  @HttpCode(204)
  reset(@Req() request: AuthRequest): Promise<void> {
    return this.callers.serve(request, (caller) =>
      this.changes.reset(this.body.read(ResetPasswordDto, request), caller),
    );
  }
}

@Controller()
export class ChangePasswordController {
  constructor(
    private readonly changes: PasswordChanges,
    private readonly body: BodyReader,
    private readonly callers: Callers,
  ) {}

  @Post('password/change')
  @HttpCode(204)
  change(@Req() request: SignedInRequest): Promise<void> {
    return this.callers.serve(request, (caller) =>
      this.changes.change(request.user, this.body.read(ChangePasswordDto, request), caller),
    );
  }
}
