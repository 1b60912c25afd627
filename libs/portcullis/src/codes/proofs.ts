import { Injectable } from '@nestjs/common';
import { MINUTE, SECOND, wholeSeconds } from '../core/duration.js';
import { signJwt, verifyJwt } from '../core/jwt.js';
import { Keyring, randomId } from '../core/keyring.js';
import { PortcullisError } from '../core/portcullis-error.js';
import { StoreClient } from '../store/store-client.js';
import { issueTicket, redeemTicket } from '../store/ticket.operations.js';
import type { Channel } from './code-sender.js';
import { parseReceiver, type Receiver } from './receiver.js';

/** What a right code has shown. */
export interface VerifiedCode {
  /** An E.164 number, or an email address in lower case. */
  to: string;
  channel: Channel;
  purpose: string;
  /** Set for a `signedIn` purpose. */
  userId?: string;
}

export interface IssuedProof {
  proof: string;
  expiresIn: number;
}

export interface SpentProof {
  verified: VerifiedCode;
  /** Makes the proof usable again, for the rest of its life. Never rejects. */
  restore: () => Promise<void>;
}

interface ProofClaims extends Omit<VerifiedCode, 'userId'> {
  jti: string;
  sub?: string;
}

const LIFE_MS = 10 * MINUTE;
const TICKET = '1';

/** A proof is a JWT that says what was verified, and a ticket in the store that lets it work once. */
@Injectable()
export class Proofs {
  constructor(
    private readonly keyring: Keyring,
    private readonly store: StoreClient,
  ) {}

  async issue({ userId, ...verified }: VerifiedCode): Promise<IssuedProof> {
    const claims: ProofClaims = { ...verified, jti: randomId(), sub: userId };
    const [now] = await this.store.run(issueTicket, this.keyOf(claims), { value: TICKET, ttl: LIFE_MS });
    const times = { iat: wholeSeconds(now), exp: wholeSeconds(now + LIFE_MS) };
    const proof = signJwt({ ...claims, ...times }, this.keyring.keys('proof')[0], { algorithm: 'HS256' });
    return { proof, expiresIn: LIFE_MS / SECOND };
  }

  /** Rejects, and spends nothing, unless the proof is unspent, for this purpose, and for this user if it names one. */
  async spend(proof: unknown, purpose: string, userId: string | undefined): Promise<SpentProof> {
    const claims = verifyJwt<ProofClaims>(proof, this.keyring.keys('proof'), { algorithms: ['HS256'] });
    if (claims?.purpose !== purpose || (claims.sub !== undefined && claims.sub !== userId)) {
      throw new PortcullisError('proof_required');
    }
    const key = this.keyOf(claims);
    const [ttl] = await this.store.run(redeemTicket, key, { accepted: [TICKET], spend: true });
    if (ttl === 0) throw new PortcullisError('proof_required');

    const spentAt = performance.now();
    const restore = async (): Promise<void> => {
      const left = ttl - Math.ceil(performance.now() - spentAt);
      if (left > 0)
        await Promise.allSettled([this.store.run(issueTicket, key, { value: TICKET, ttl: left })]);
    };
    return { verified: { to: claims.to, channel: claims.channel, purpose, userId: claims.sub }, restore };
  }

  /** Spends the proof on `work` for its receiver. If the work fails, the user still has the proof. */
  async spendOn<Result>(
    proof: string,
    purpose: string,
    work: (receiver: Receiver) => Promise<Result>,
  ): Promise<Result> {
    const { verified, restore } = await this.spend(proof, purpose, undefined);
    try {
      return await work(parseReceiver(verified.to, undefined));
    } catch (error) {
      await restore();
      throw error;
    }
  }

  /** The ticket is for these very claims, so that even with the secret nobody can turn their proof into another's. */
  private keyOf({ jti, to, purpose, sub }: ProofClaims): string {
    return this.store.key('proof', JSON.stringify([jti, to, purpose, sub]));
  }
}
