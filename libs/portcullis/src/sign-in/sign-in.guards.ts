import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Admission } from './admission.js';
import { CodeMethods } from './code.method.js';
import { PasswordMethod } from './password.method.js';

// Each guard checks the credential in the body and sets `request.user`. It starts no session: the handler
// does, with `AuthService.signIn`.

/** Reads `username` and `password`. */
@Injectable()
export class PasswordAuthGuard implements CanActivate {
  constructor(
    private readonly admission: Admission,
    private readonly method: PasswordMethod,
  ) {}

  canActivate(context: ExecutionContext): Promise<boolean> {
    return this.admission.guard(this.method, context);
  }
}

/** Reads `code`, and `phone` or `challengeId`. */
@Injectable()
export class SmsCodeAuthGuard implements CanActivate {
  constructor(
    private readonly admission: Admission,
    private readonly methods: CodeMethods,
  ) {}

  canActivate(context: ExecutionContext): Promise<boolean> {
    return this.admission.guard(this.methods.sms, context);
  }
}

/** Reads `code`, and `email` or `challengeId`. */
@Injectable()
export class EmailCodeAuthGuard implements CanActivate {
  constructor(
    private readonly admission: Admission,
    private readonly methods: CodeMethods,
  ) {}

  canActivate(context: ExecutionContext): Promise<boolean> {
    return this.admission.guard(this.methods.email, context);
  }
}
