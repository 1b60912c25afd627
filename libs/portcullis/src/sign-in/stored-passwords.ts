import { Injectable, Logger } from '@nestjs/common';
import { Attempts } from '../limits/attempts.js';
import { PasswordService } from '../users/password.service.js';
import type { AuthUser } from '../users/user-source.js';
import { Users } from '../users/users.js';

/** A password, and the stored hash that it matched. */
export interface Match {
  password: string;
  hash: string;
  /** The name that the user was found by. */
  name?: string;
}

/**
 * Writes hashes to the users table, one at a time for each user. Without that, an upgrade or a change that
 * began before a reset could put a thief's password back after it.
 */
@Injectable()
export class StoredPasswords {
  private readonly logger = new Logger('Portcullis');

  constructor(
    private readonly users: Users,
    private readonly passwords: PasswordService,
    private readonly attempts: Attempts,
  ) {}

  /** With `onlyIf`, writes nothing and gives false if that is no longer the user's password. */
  async replace(user: AuthUser, password: string, onlyIf?: Match): Promise<boolean> {
    const hash = await this.passwords.hash(password);
    return this.alone(user, async () => {
      if (onlyIf && !(await this.stillHolds(user, onlyIf))) return false;
      await this.users.updatePassword(user, hash);
      return true;
    });
  }

  /** Stores a current hash in place of an old or weak one, and gives the hash that now stands. Never rejects. */
  async upgrade(user: AuthUser, match: Match): Promise<string> {
    const { password, hash } = match;
    try {
      if (!this.users.can('updatePassword') || !this.passwords.needsRehash(hash, password)) return hash;
      return await this.alone(user, async () => {
        if ((await this.hashOf(user, match)) !== hash) return hash;
        const upgraded = await this.passwords.hash(password);
        await this.users.updatePassword(user, upgraded);
        return upgraded;
      });
    } catch {
      // The error is left out: one from the app's own hasher may quote the password.
      this.logger.warn('A password hash could not be upgraded; the next sign-in will try again.');
      return hash;
    }
  }

  async stillHolds(user: AuthUser, match: Match): Promise<boolean> {
    const current = await this.hashOf(user, match);
    return current === match.hash || this.passwords.verify(match.password, current);
  }

  private async hashOf(user: AuthUser, { name }: Match): Promise<string | null | undefined> {
    return (await this.users.findWithHash(String(user.id), name))?.passwordHash;
  }

  private alone<Result>(user: AuthUser, work: () => Promise<Result>): Promise<Result> {
    return this.attempts.exclusive(`password:${user.id}`, work);
  }
}
