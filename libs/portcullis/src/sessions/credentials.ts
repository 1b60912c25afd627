import { Injectable } from '@nestjs/common';
import { isSocket } from '../core/context.js';
import { RecentMap } from '../core/recent-map.js';
import type { AuthRequest } from '../core/request.js';
import type { SessionCheck } from './check.operation.js';
import type { SessionFacts } from './principal.js';
import { SessionCookie } from './session-cookie.js';
import { SessionTokens, type TokenContent } from './session-tokens.js';
import { SessionSettings } from './session.options.js';
import { SessionService } from './session.service.js';

/** A genuine token, with all that a check of its session needs worked out. */
export interface Credential extends SessionFacts {
  isCookie: boolean;
  key: string;
  check: SessionCheck;
}

const REMEMBERED_TOKENS = 50_000;
const BEARER = /^bearer +/i;

/**
 * Finds our token on a request. Checking a signature costs more than all the rest of a guarded request, so
 * tokens that passed are remembered. That says only who made them: expiry and revocation are checked each time.
 */
@Injectable()
export class Credentials {
  private readonly bearers = new RecentMap<Credential>(REMEMBERED_TOKENS);
  private readonly cookies = new RecentMap<Credential>(REMEMBERED_TOKENS);

  constructor(
    private readonly settings: SessionSettings,
    private readonly tokens: SessionTokens,
    private readonly cookie: SessionCookie,
    private readonly sessions: SessionService,
  ) {}

  /** A request with a bearer token stands or falls by it, whatever its cookies. */
  on(request: AuthRequest): Credential | undefined {
    const header = this.headerOn(request);
    if (header === undefined) return this.cookieOn(request);
    return (
      this.bearers.get(header) ??
      this.learn(this.bearers, header, this.tokens.readAccess(header.replace(BEARER, '')))
    );
  }

  hasBearer(request: AuthRequest): boolean {
    return this.headerOn(request) !== undefined;
  }

  cookieOn(request: AuthRequest): Credential | undefined {
    const token = this.cookie.read(request);
    if (!token) return undefined;
    return this.cookies.get(token) ?? this.learn(this.cookies, token, this.tokens.open('cookie', token));
  }

  private headerOn(request: AuthRequest): string | undefined {
    const { tokenFrom } = this.settings;
    if (tokenFrom) {
      const value = typeof tokenFrom === 'string' ? request.headers[tokenFrom] : tokenFrom(request);
      if (value && typeof value === 'string') return value;
      // The token of a socket's handshake always arrives as `Authorization`.
      if (!isSocket(request)) return undefined;
    }
    const { authorization } = request.headers;
    return authorization !== undefined && BEARER.test(authorization) ? authorization : undefined;
  }

  private learn(
    known: RecentMap<Credential>,
    text: string,
    content: TokenContent | undefined,
  ): Credential | undefined {
    if (!content) return undefined;
    const { userId, sessionId, method, authenticatedAt, expiresAt } = content;
    const credential: Credential = {
      userId,
      sessionId,
      method,
      authenticatedAt,
      isCookie: known === this.cookies,
      key: this.sessions.keyOf(userId),
      check: [sessionId, expiresAt],
    };
    known.set(text, credential);
    return credential;
  }
}
