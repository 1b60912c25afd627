export type AccountStatus = 'active' | 'disabled' | 'locked' | 'expired' | 'password_expired';

/** What we read of a row of the app's users table. The row may have any other columns. */
export interface AuthUser {
  id: string | number;
  username?: string | null;
  phone?: string | null;
  email?: string | null;
  passwordHash?: string | null;
  roles?: readonly string[] | null;
  permissions?: readonly string[] | null;
  /** Left out, the account is active. A value that is not an `AccountStatus` counts as disabled. */
  status?: AccountStatus | (string & {}) | null;
}

export interface NewUser {
  username?: string;
  /** E.164. */
  phone?: string;
  email?: string;
  passwordHash?: string;
}

/** A user, or null or undefined for nobody; at once or later. */
export type Found = AuthUser | null | undefined | PromiseLike<AuthUser | null | undefined>;

/** The app's users table. A method that is left out turns off the features that need it. */
export interface UserSource {
  findById(id: string): Found;
  /** The name is trimmed. */
  findByUsername?(username: string): Found;
  findByPhone?(e164: string, parts: { country: string; nationalNumber: string }): Found;
  /** The address is in lower case. */
  findByEmail?(email: string): Found;
  create?(user: NewUser): AuthUser | PromiseLike<AuthUser>;
  updatePassword?(id: string, passwordHash: string): unknown;
}
