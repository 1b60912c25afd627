import { Injectable } from '@nestjs/common';
import type { Receiver } from '../codes/receiver.js';
import { AuthEvents } from '../core/auth-events.js';
import type { Caller } from '../core/caller.js';
import { PortcullisError } from '../core/portcullis-error.js';
import { Attempts } from '../limits/attempts.js';
import type { AuthUser, NewUser } from '../users/user-source.js';
import { Users } from '../users/users.js';

/** Makes accounts. Looking and creating happen under one lock, so the table needs no unique index to stay right. */
@Injectable()
export class Accounts {
  constructor(
    private readonly users: Users,
    private readonly attempts: Attempts,
    private readonly events: AuthEvents,
  ) {}

  findOrCreate(receiver: Receiver, caller: Caller): Promise<AuthUser> {
    return this.alone(
      receiver,
      async () => (await this.users.findByReceiver(receiver)) ?? this.insert(receiver, {}, caller),
    );
  }

  /** Rejects with `identifier_taken` if the receiver or the username is somebody's. */
  create(receiver: Receiver, fields: NewUser, caller: Caller): Promise<AuthUser> {
    const { username } = fields;
    return this.alone(receiver, async () => {
      if (await this.users.knows(receiver)) throw new PortcullisError('identifier_taken');
      if (username === undefined) return this.insert(receiver, fields, caller);
      return this.attempts.exclusive(`username:${username.toLowerCase()}`, async () => {
        if (await this.users.findByUsername(username)) throw new PortcullisError('identifier_taken.username');
        return this.insert(receiver, fields, caller);
      });
    });
  }

  private async insert({ channel, to }: Receiver, fields: NewUser, caller: Caller): Promise<AuthUser> {
    if (!this.users.canFindBy(channel)) throw new PortcullisError('destination_not_allowed');
    const user = await this.users.create({ ...fields, [channel === 'sms' ? 'phone' : 'email']: to });
    this.events.emit('user.created', { userId: String(user.id) }, caller);
    return user;
  }

  private alone(receiver: Receiver, work: () => Promise<AuthUser>): Promise<AuthUser> {
    return this.attempts.exclusive(`receiver:${receiver.to}`, work);
  }
}
