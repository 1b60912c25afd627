import type { PasswordHasher, UserSource } from 'nestjs-portcullis';

export const SECRET = 'a secret for the tests of the stores only';
export const PASSWORD = 'correct horse battery';

/** Costs nothing, so that a test's time goes to the store. */
export const plainHasher: PasswordHasher = {
  hash: (password) => `plain:${password}`,
  verify: (password, hash) => hash === `plain:${password}`,
};

export const phoneOf = (id: number) => `+86138${String(id).padStart(8, '0')}`;

/** For every whole number there is a user of that id, named `user<id>`, with `phoneOf(id)`. */
export function numberedUsers(passwordHash = `plain:${PASSWORD}`): UserSource {
  const find = (digits: string | undefined) => {
    const id = Number(digits);
    return Number.isInteger(id) ? { id, username: `user${id}`, phone: phoneOf(id), passwordHash } : undefined;
  };
  return {
    findById: find,
    findByUsername: (name) => find(/^user(\d+)$/.exec(name)?.[1]),
    findByPhone: (phone) => find(/^\+86138(\d+)$/.exec(phone)?.[1]),
    updatePassword() {},
  };
}
