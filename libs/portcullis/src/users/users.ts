import { Injectable } from '@nestjs/common';
import type { Channel } from '../codes/code-sender.js';
import { CodeSettings } from '../codes/code.options.js';
import type { ReceiverDirectory } from '../codes/receiver-directory.js';
import { tryParseReceiver, type Receiver } from '../codes/receiver.js';
import { Option } from '../core/option.js';
import { textOfId } from '../core/request.js';
import { asMeant } from '../core/typed-text.js';
import type { AuthUser, Found, NewUser, UserSource } from './user-source.js';
import { withholding } from './withhold-hash.js';

const OPTIONAL_METHODS = [
  'findByUsername',
  'findByPhone',
  'findByEmail',
  'create',
  'updatePassword',
] as const;

/** The app's `UserSource`, with its answers checked. */
@Injectable()
export class Users implements ReceiverDirectory {
  private readonly source: UserSource;

  constructor(
    options: Option,
    private readonly codes: CodeSettings,
  ) {
    const option = options.member('users');
    this.source = option.implementing<UserSource>('a UserSource', 'findById');
    for (const method of OPTIONAL_METHODS) option.member(method).optional()?.function();
    if (codes.signUp && !this.can('create'))
      option.member('create').fail('is missing, and codes.signUp needs it');
  }

  can(method: keyof UserSource): boolean {
    return this.source[method] !== undefined;
  }

  canFindBy(channel: Channel): boolean {
    return this.can(channel === 'sms' ? 'findByPhone' : 'findByEmail');
  }

  async findById(id: string): Promise<AuthUser | undefined> {
    return checked('findById', this.source.findById(id));
  }

  async findByReceiver(receiver: Receiver): Promise<AuthUser | undefined> {
    if (receiver.channel === 'sms') {
      const { to, country, nationalNumber } = receiver;
      return checked('findByPhone', this.source.findByPhone?.(to, { country, nationalNumber }));
    }
    const user = await checked('findByEmail', this.source.findByEmail?.(receiver.to));
    return user && isLookAlike(receiver.to, user.email) ? undefined : user;
  }

  /** Also tries the form that registration stores, and lower case, so that `BOB` is `bob` under any collation. */
  async findByUsername(typed: string): Promise<AuthUser | undefined> {
    const plain = asMeant(typed);
    for (const name of new Set([typed.trim(), plain, plain.toLowerCase()])) {
      const user = name && (await checked('findByUsername', this.source.findByUsername?.(name)));
      if (user) return user;
    }
    return undefined;
  }

  /** A receiver comes first, so that nobody's username can stand in front of another's phone or email. */
  async findByAnyName(typed: string): Promise<AuthUser | undefined> {
    const receiver = this.receiverIn(typed);
    return (receiver && (await this.findByReceiver(receiver))) ?? this.findByUsername(typed);
  }

  /** One spelling of a name, whether or not it is anybody's. */
  spellingOf(typed: string): string {
    return this.receiverIn(typed)?.to ?? asMeant(typed).toLowerCase();
  }

  /** Many apps cache `findById` or hide the hash from it, so the finders that sign-in uses come first. */
  async findWithHash(id: string, knownName?: string): Promise<AuthUser | undefined> {
    const named = await this.findOwner(id, [knownName]);
    if (named) return named;
    const user = await this.findById(id);
    return user && ((await this.findOwner(id, [user.username, user.email, user.phone])) ?? user);
  }

  async knows(receiver: Receiver): Promise<boolean> {
    return (await this.findByReceiver(receiver)) !== undefined;
  }

  async receiversOf(userId: string): Promise<Receiver[]> {
    const user = await this.findById(userId);
    return [user?.phone, user?.email].flatMap((text) => (text && this.receiverIn(text)) || []);
  }

  async create(fields: NewUser): Promise<AuthUser> {
    const user = await withholding(fields.passwordHash, 'users.create', () =>
      checked('create', this.source.create?.(fields)),
    );
    if (!user) throw new Error('users.create: must give the new user');
    return user;
  }

  async updatePassword(user: AuthUser, passwordHash: string): Promise<void> {
    await withholding(passwordHash, 'users.updatePassword', () =>
      this.source.updatePassword?.(String(user.id), passwordHash),
    );
  }

  /** The row with a hash that one of `names` leads to, if it is this user's. */
  private async findOwner(id: string, names: (string | null | undefined)[]): Promise<AuthUser | undefined> {
    for (const name of names) {
      const user = name && (await this.findByAnyName(name));
      if (user && user.passwordHash && String(user.id) === id) return user;
    }
    return undefined;
  }

  private receiverIn(text: string): Receiver | undefined {
    return tryParseReceiver(text, this.codes.defaultCountry);
  }
}

async function checked(method: keyof UserSource, found: Found): Promise<AuthUser | undefined> {
  const user = (await found) ?? undefined;
  if (user === undefined || textOfId(user.id) !== undefined) return user;
  throw new Error(`users.${method}: must give one user whose id is text or a number, or null for nobody`);
}

/** A table that compares without accents finds `ann@` for `ánn@`, and the code would go to the stranger. */
function isLookAlike(asked: string, stored: string | null | undefined): boolean {
  const own = asMeant(stored ?? '').toLowerCase();
  if (own === asked) return false;
  return /[^ -~]/.test(asked) || own.localeCompare(asked, 'en', { sensitivity: 'base' }) === 0;
}
