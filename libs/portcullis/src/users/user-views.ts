import type { AuthUser } from './user-source.js';

/** All that a sign-in answer tells of a user. */
export interface PublicUser {
  id: string | number;
  username?: string;
  phone?: string;
  email?: string;
  roles: string[];
  permissions: string[];
}

/** Names its columns one by one, so that no other reaches a response. */
export function publicUser(user: AuthUser): PublicUser {
  return {
    id: typeof user.id === 'number' ? user.id : String(user.id),
    username: user.username ?? undefined,
    phone: user.phone ?? undefined,
    email: user.email ?? undefined,
    roles: namesIn(user.roles),
    permissions: namesIn(user.permissions),
  };
}

/** A plain copy of the row for the host's own code. The hash is dropped under whatever name it has. */
export function withoutHash(user: AuthUser): AuthUser {
  // An ORM's entity may keep its columns behind getters, or in a nested object that toJSON() unpacks.
  const { id, username, phone, email, roles, permissions, status, passwordHash } = user;
  const row = (user as { toJSON?: () => object }).toJSON?.() ?? user;
  const known = Object.entries({ id, username, phone, email, roles, permissions, status });
  const columns = [...Object.entries(row), ...known.filter(([, value]) => value !== undefined)];
  const isHash = ([name, value]: [string, unknown]): boolean =>
    name === 'passwordHash' || (!!passwordHash && value === passwordHash);
  return { ...Object.fromEntries(columns.filter((column) => !isHash(column))), id };
}

/** Only a list of texts grants anything: `'administrator'.includes('admin')` must not. */
export function namesIn(list: unknown): string[] {
  return Array.isArray(list) ? list.filter((name): name is string => typeof name === 'string') : [];
}
