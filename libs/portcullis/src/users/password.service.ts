import { Injectable } from '@nestjs/common';
import { BodyReader } from '../core/body-reader.js';
import { randomId } from '../core/keyring.js';
import { PortcullisError } from '../core/portcullis-error.js';
import { HashQueue } from './hash-queue.js';
import { LONGEST_PASSWORD, PasswordSettings } from './password.options.js';

/** What is left of text that was not sent as UTF-8. The user could never type it again. */
export const GARBLED = /[\p{Cs}\uFFFD]/u;

/** Hashes passwords, checks them, and holds the policy for new ones. */
@Injectable()
export class PasswordService {
  private readonly queue: HashQueue;
  /** The hash of a password that nobody knows. */
  private standIn: string | undefined;
  private common: Promise<Set<string>> | undefined;

  constructor(
    private readonly settings: PasswordSettings,
    private readonly body: BodyReader,
  ) {
    this.queue = new HashQueue(settings.maxWaiting);
  }

  /** @internal */
  async onModuleInit(): Promise<void> {
    if (this.settings.enabled) await this.standInHash();
  }

  /** Does not apply the policy; `assertAllowed` does. */
  hash(password: string): Promise<string> {
    return this.queue.run(() => this.settings.hasher.hash(password.normalize('NFC')));
  }

  /** A missing or unreadable hash matches nothing, and takes as long as any other. */
  verify(password: string, hash: string | null | undefined): Promise<boolean> {
    return this.queue.run(async () => {
      const matches = hash ? await this.matches(password, hash).catch(() => undefined) : undefined;
      if (matches !== undefined) return matches;
      // If this throws too, it is the hasher that is broken, and the error must not count as a wrong password.
      await this.matches(password, await this.standInHash());
      return false;
    });
  }

  /** Rejects with a 400 if the policy bars this as a new password. */
  async assertAllowed(password: string): Promise<void> {
    if (GARBLED.test(password)) throw this.body.invalid('password', 'invalid_request.characters');
    const { minLength } = this.settings;
    const { length } = Array.from(password.normalize('NFC'));
    if (length < minLength) throw new PortcullisError('weak_password.short', {}, { length: minLength });
    if (length > LONGEST_PASSWORD)
      throw new PortcullisError('weak_password.long', {}, { length: LONGEST_PASSWORD });
    const common = await (this.common ??= loadCommonPasswords());
    if (common.has(password.normalize('NFKC').toLowerCase())) throw new PortcullisError('weak_password');
  }

  /** @internal */
  needsRehash(hash: string, password: string): boolean {
    return this.settings.hasher.needsRehash?.(hash, password) ?? false;
  }

  /** Our hashes are of the NFC form. One made elsewhere is of the password as it was typed. */
  private async matches(password: string, hash: string): Promise<boolean> {
    for (const form of new Set([password.normalize('NFC'), password])) {
      const verdict: unknown = await this.settings.hasher.verify(form, hash);
      if (verdict === true) return true;
    }
    return false;
  }

  private async standInHash(): Promise<string> {
    return (this.standIn ??= await this.settings.hasher.hash(randomId()));
  }
}

async function loadCommonPasswords(): Promise<Set<string>> {
  const { dictionary } = await import('@zxcvbn-ts/language-common');
  return new Set(dictionary['passwords-common']);
}
