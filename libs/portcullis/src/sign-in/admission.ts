import { Injectable, type ExecutionContext } from '@nestjs/common';
import { AuthEvents } from '../core/auth-events.js';
import { BodyReader } from '../core/body-reader.js';
import { Callers, forbidCaching, type Caller } from '../core/caller.js';
import { requestOf } from '../core/context.js';
import { Option } from '../core/option.js';
import { hasCode, PortcullisError } from '../core/portcullis-error.js';
import type { AuthRequest } from '../core/request.js';
import { SessionCookie } from '../sessions/session-cookie.js';
import { assertMaySignIn } from '../users/account-status.js';
import type { AuthUser } from '../users/user-source.js';
import { withoutHash } from '../users/user-views.js';
import type { Findings, SignInMethod, Verified } from './sign-in-method.js';
import { SignInDto } from './sign-in.dto.js';

/** Asked once the credential has passed. Throw, or return `false`, to refuse. */
export type BeforeSignIn = (signIn: {
  user: AuthUser;
  method: string;
  request: AuthRequest | undefined;
}) => unknown;

export interface Admitted extends Verified {
  method: string;
}

/** What every sign-in goes through, whichever route, guard or strategy it came by. */
@Injectable()
export class Admission {
  private readonly beforeSignIn: BeforeSignIn | undefined;
  private readonly admitted = new WeakMap<object, Admitted>();

  constructor(
    options: Option,
    private readonly body: BodyReader,
    private readonly cookie: SessionCookie,
    private readonly callers: Callers,
    private readonly events: AuthEvents,
  ) {
    this.beforeSignIn = options.member('beforeSignIn').optional()?.function();
  }

  /** Checks the request's credential and its user, and gives the user without the hash. */
  authenticate(method: SignInMethod, request: AuthRequest): Promise<AuthUser> {
    forbidCaching(request);
    return this.callers.serve(request, (caller) =>
      this.reportingFailure(method.name, caller, async (findings) => {
        this.checkWishes(request);
        const verified = await method.verify(request, caller, findings);
        await this.admit(verified.user, method.name, caller, findings);
        this.admitted.set(request, { ...verified, method: method.name });
        return withoutHash(verified.user);
      }),
    );
  }

  async guard(method: SignInMethod, context: ExecutionContext): Promise<true> {
    const request = requestOf(context);
    request.user = await this.authenticate(method, request).catch((error) =>
      this.callers.refuse(error, context),
    );
    return true;
  }

  /** Refuses a request for a session that would be refused anyway, before it costs a code or a hash. */
  checkWishes(request: AuthRequest): void {
    if (this.body.read(SignInDto, request).useCookie) this.cookie.assertOwnSite(request);
  }

  /** What `authenticate` found out about this user on this request, if it ran. */
  earlier(request: object | undefined, userId: string): Admitted | undefined {
    const admitted = request && this.admitted.get(request);
    return admitted && String(admitted.user.id) === userId ? admitted : undefined;
  }

  async admit(user: AuthUser, method: string, { request }: Caller, findings: Findings): Promise<void> {
    findings.userId = String(user.id);
    assertMaySignIn(user);
    findings.reason = 'before_sign_in';
    if ((await this.beforeSignIn?.({ user: withoutHash(user), method, request })) === false)
      throw new PortcullisError('forbidden');
    findings.reason = undefined;
  }

  async reportingFailure<Result>(
    method: string,
    caller: Caller,
    work: (findings: Findings) => Promise<Result>,
  ): Promise<Result> {
    const findings: Findings = {};
    try {
      return await work(findings);
    } catch (error) {
      const reason = findings.reason ?? (error instanceof PortcullisError ? error.code : 'error');
      // A body that cannot be read is not yet an attempt.
      if (!hasCode(error, 'invalid_request'))
        this.events.emit('login.failed', { method, reason, userId: findings.userId }, caller);
      throw error;
    }
  }
}
