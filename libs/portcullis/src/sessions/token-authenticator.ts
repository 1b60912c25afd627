import { Injectable } from '@nestjs/common';
import { PortcullisError, type ErrorCode } from '../core/portcullis-error.js';
import type { AuthRequest } from '../core/request.js';
import { StoreClient } from '../store/store-client.js';
import { checkSession, ENDED, EVICTED, TOKEN_EXPIRED } from './check.operation.js';
import { Credentials } from './credentials.js';
import type { Principal } from './principal.js';
import { Profiles } from './profiles.js';
import { SessionCookie } from './session-cookie.js';

const REFUSALS: Record<number, ErrorCode> = {
  [ENDED]: 'unauthenticated',
  [EVICTED]: 'session_replaced',
  [TOKEN_EXPIRED]: 'token_expired',
};

/** Turns the token on a request into a `Principal`, with one call to the store. */
@Injectable()
export class TokenAuthenticator {
  constructor(
    private readonly credentials: Credentials,
    private readonly cookie: SessionCookie,
    private readonly profiles: Profiles,
    private readonly store: StoreClient,
  ) {}

  /** Gives undefined for a request with no token of ours, and rejects one whose token no longer holds. */
  async authenticate(request: AuthRequest): Promise<Principal | undefined> {
    const credential = this.credentials.on(request);
    if (!credential) return undefined;
    if (credential.isCookie) this.cookie.assertOwnSite(request);

    const result = await this.store.run(checkSession, credential.key, credential.check);
    if (result.length === 1) throw new PortcullisError(REFUSALS[result[0]] ?? 'unauthenticated');

    const reading = this.profiles.of(credential.userId, result[1], result[2]);
    const { bar, username, roles, permissions } = reading instanceof Promise ? await reading : reading;
    if (bar) throw new PortcullisError(bar);
    const { userId: id, sessionId, method, authenticatedAt } = credential;
    // The lists are copied because the profile is shared, and a handler may change what it is given.
    return {
      id,
      username,
      roles: roles.slice(),
      permissions: permissions.slice(),
      sessionId,
      method,
      authenticatedAt,
    };
  }
}
