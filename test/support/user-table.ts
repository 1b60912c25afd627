import type { AuthUser, NewUser, PasswordHasher, UserSource } from 'nestjs-portcullis';

export const SECRET = 'a secret for tests that is long enough';
export const PASSWORD = 'correct horse battery';
export const ANN = {
  id: 1,
  username: 'ann',
  phone: '+12025550123',
  email: 'ann@example.com',
  roles: ['admin'],
};
export const BOB = { id: 'b-2', username: 'bob', phone: '+13125550123', email: 'bob@example.com' };

export type Row = AuthUser & Record<string, unknown>;

/** Stands in for argon2id where a test is not about the hash, and counts its checks. */
export class QuickHasher implements PasswordHasher {
  checks = 0;

  hash(password: string) {
    return `quick:${password}`;
  }

  async verify(password: string, hash: string) {
    this.checks++;
    await new Promise((resolve) => setTimeout(resolve, 2));
    return hash === this.hash(password);
  }
}

/** A users table with no unique index. Like a database, it answers later and gives copies. */
export class UserTable implements UserSource {
  rows: Row[];
  calls = 0;
  /** While set, every call throws it. */
  fault: Error | undefined;

  constructor(passwordHash = `quick:${PASSWORD}`) {
    this.rows = [ANN, BOB].map((user) => ({ ...structuredClone(user), passwordHash, salary: 'private' }));
  }

  row(id: string | number) {
    return this.rows.find((row) => String(row.id) === String(id))!;
  }

  findById(id: string) {
    return this.query(() => this.row(id));
  }

  findByUsername(username: string) {
    return this.query(() => this.rows.find((row) => row.username === username));
  }

  findByPhone(phone: string) {
    return this.query(() => this.rows.find((row) => row.phone === phone));
  }

  findByEmail(email: string) {
    return this.query(() => this.rows.find((row) => row.email === email));
  }

  create(user: NewUser) {
    return this.query(() => this.rows[this.rows.push({ ...user, id: this.rows.length + 1 }) - 1]!);
  }

  updatePassword(id: string, passwordHash: string) {
    return this.query(() => void Object.assign(this.row(id), { passwordHash }));
  }

  private async query<Result>(run: () => Result) {
    this.calls++;
    await new Promise((resolve) => setImmediate(resolve));
    if (this.fault) throw this.fault;
    return structuredClone(run());
  }
}
