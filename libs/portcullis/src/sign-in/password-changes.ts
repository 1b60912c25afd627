import { Injectable } from '@nestjs/common';
import { Proofs } from '../codes/proofs.js';
import { RESET_PASSWORD } from '../codes/purposes.js';
import { AuthEvents } from '../core/auth-events.js';
import type { Caller } from '../core/caller.js';
import { PortcullisError } from '../core/portcullis-error.js';
import type { Principal } from '../sessions/principal.js';
import { SessionService } from '../sessions/session.service.js';
import { barOn } from '../users/account-status.js';
import { PasswordService } from '../users/password.service.js';
import { Users } from '../users/users.js';
import { AuthService } from './auth.service.js';
import { PasswordAttempts, subjectOfUser } from './password-attempts.js';
import type { ChangePasswordDto, ResetPasswordDto } from './sign-in.dto.js';
import { StoredPasswords } from './stored-passwords.js';

/** The two ways to a new password: a proof, or the current one. */
@Injectable()
export class PasswordChanges {
  constructor(
    private readonly users: Users,
    private readonly passwords: PasswordService,
    private readonly stored: StoredPasswords,
    private readonly attempts: PasswordAttempts,
    private readonly proofs: Proofs,
    private readonly sessions: SessionService,
    private readonly auth: AuthService,
    private readonly events: AuthEvents,
  ) {}

  async reset({ proof, password }: ResetPasswordDto, caller: Caller): Promise<void> {
    await this.passwords.assertAllowed(password);
    await this.proofs.spendOn(proof, RESET_PASSWORD, async (receiver) => {
      const user = await this.users.findByReceiver(receiver);
      if (!user) throw new PortcullisError('proof_required');
      const bar = barOn(user);
      if (bar && bar !== 'password_expired') throw new PortcullisError(bar);

      const userId = String(user.id);
      await this.stored.replace(user, password);
      this.events.emit('password.changed', { userId, by: 'reset' }, caller);
      await this.sessions.end(userId, {}, 'password_changed', caller);
      await this.auth.unlock(userId);
    });
  }

  async change({ id: userId, sessionId }: Principal, dto: ChangePasswordDto, caller: Caller): Promise<void> {
    const { currentPassword, password } = dto;
    await this.passwords.assertAllowed(password);
    const user = await this.users.findWithHash(userId);
    const hash = user?.passwordHash;

    const attempt = { door: 'change', subject: subjectOfUser(userId), caller } as const;
    const isRight = await this.attempts.guard(attempt, () => this.passwords.verify(currentPassword, hash));
    const isChanged =
      isRight &&
      user &&
      hash &&
      (await this.stored.replace(user, password, { password: currentPassword, hash }));
    if (!isChanged) throw new PortcullisError('invalid_credentials');

    this.events.emit('password.changed', { userId, by: 'change' }, caller);
    await this.sessions.end(userId, { except: sessionId }, 'password_changed', caller);
  }
}
