import { Injectable, type OnModuleInit } from '@nestjs/common';
import { desc } from 'drizzle-orm';
import { AuthEvents, type AuthEvent } from 'nestjs-portcullis';
import { Database } from '../database/database.js';
import { signIns } from '../database/schema.js';

export type SignIn = typeof signIns.$inferSelect;

/** Keeps every sign-in attempt in the app's own database. */
@Injectable()
export class SignInLog implements OnModuleInit {
  constructor(
    private readonly events: AuthEvents,
    private readonly database: Database,
  ) {}

  onModuleInit(): void {
    this.events.on('login.succeeded', (event) => this.record(event, 'succeeded'));
    this.events.on('login.failed', (event) => this.record(event, event.reason));
  }

  latest(): Promise<SignIn[]> {
    return this.database.orm.select().from(signIns).orderBy(desc(signIns.id)).limit(100);
  }

  private async record(event: AuthEvent<'login.succeeded' | 'login.failed'>, outcome: string): Promise<void> {
    const { userId, method, ip, userAgent } = event;
    await this.database.orm
      .insert(signIns)
      .values({ at: new Date(), userId, method, outcome, ip, userAgent });
  }
}
