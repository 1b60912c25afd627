import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { PasswordService } from 'nestjs-portcullis';
import { AppConfig } from '../config/app-config.js';
import { Database } from '../database/database.js';
import { users } from '../database/schema.js';

export const DEMO_PASSWORD = 'raise-the-gate';

export const DEMO_ACCOUNTS = [
  { username: 'alice', phone: '+12025550101', email: 'alice@example.com', roles: [] },
  { username: 'bob', phone: '+12025550102', email: 'bob@example.com', roles: [] },
  { username: 'admin', phone: '+12025550103', email: 'admin@example.com', roles: ['admin'] },
];

/** Adds the demo accounts that are missing, outside production. */
@Injectable()
export class DemoAccounts implements OnApplicationBootstrap {
  constructor(
    private readonly config: AppConfig,
    private readonly database: Database,
    private readonly passwords: PasswordService,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    if (this.config.isProduction) return;
    const rows = await Promise.all(
      DEMO_ACCOUNTS.map(async (account) => ({
        ...account,
        passwordHash: await this.passwords.hash(DEMO_PASSWORD),
      })),
    );
    await this.database.orm.insert(users).values(rows).onConflictDoNothing();
  }
}
