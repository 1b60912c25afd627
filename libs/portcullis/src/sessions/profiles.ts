import { Injectable } from '@nestjs/common';
import type { ErrorCode } from '../core/portcullis-error.js';
import { RecentMap } from '../core/recent-map.js';
import { barOn } from '../users/account-status.js';
import type { AuthUser } from '../users/user-source.js';
import { namesIn } from '../users/user-views.js';
import { Users } from '../users/users.js';
import { SessionSettings } from './session.options.js';

/** What a guarded request needs of its user. */
export interface Profile {
  /** Why the user is refused, if they are. */
  bar: ErrorCode | undefined;
  username: string | undefined;
  roles: string[];
  permissions: string[];
}

interface Reading {
  /** The store's time just before the users table was asked. */
  startedAt: number;
  profile: Profile | Promise<Profile>;
}

const REMEMBERED_USERS = 100_000;

/** Each user's status and roles, read again once they are `recheckUser` old. */
@Injectable()
export class Profiles {
  private readonly readings = new RecentMap<Reading>(REMEMBERED_USERS);

  constructor(
    private readonly settings: SessionSettings,
    private readonly users: Users,
  ) {}

  /** A reading from before the session's last sign-in or refresh does not count, so that either brings new roles. */
  of(userId: string, now: number, renewedAt: number): Profile | Promise<Profile> {
    const known = this.readings.get(userId);
    // Replies can come out of order, so a reading may be a moment younger than `now`.
    const isFresh =
      known && known.startedAt > renewedAt && Math.abs(now - known.startedAt) < this.settings.recheckUserMs;
    if (isFresh) return known.profile;

    const profile = this.users.findById(userId).then(profileOf);
    const reading: Reading = { startedAt: now, profile };
    this.readings.set(userId, reading);
    profile.then(
      (value) => (reading.profile = value),
      () => this.readings.delete(userId),
    );
    return profile;
  }
}

function profileOf(user: AuthUser | undefined): Profile {
  return {
    bar: user ? barOn(user) : 'unauthenticated',
    username: user?.username ?? undefined,
    roles: namesIn(user?.roles),
    permissions: namesIn(user?.permissions),
  };
}
