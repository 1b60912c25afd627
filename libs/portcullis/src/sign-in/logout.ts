import { Injectable } from '@nestjs/common';
import { AuthEvents } from '../core/auth-events.js';
import { BodyReader } from '../core/body-reader.js';
import type { Caller } from '../core/caller.js';
import type { AuthRequest } from '../core/request.js';
import { Credentials } from '../sessions/credentials.js';
import { SessionCookie } from '../sessions/session-cookie.js';
import { SessionTokens } from '../sessions/session-tokens.js';
import { SessionService } from '../sessions/session.service.js';
import { LogoutDto } from './sign-in.dto.js';

/** Ends the session of each genuine token on a request. An expired access token will do, and so will none. */
@Injectable()
export class Logout {
  constructor(
    private readonly body: BodyReader,
    private readonly credentials: Credentials,
    private readonly tokens: SessionTokens,
    private readonly cookie: SessionCookie,
    private readonly sessions: SessionService,
    private readonly events: AuthEvents,
  ) {}

  async perform(request: AuthRequest, caller: Caller): Promise<void> {
    const { refreshToken } = this.body.read(LogoutDto, request);
    const credential = this.credentials.on(request);
    if (credential?.isCookie) this.cookie.assertOwnSite(request);

    for (const facts of [credential, refreshToken && this.tokens.open('refresh', refreshToken)]) {
      if (!facts) continue;
      const { userId, sessionId } = facts;
      const ended = await this.sessions.end(userId, { only: sessionId }, 'logout', caller);
      if (ended > 0) this.events.emit('logout', { userId, sessionId }, caller);
    }
    if (credential?.isCookie) this.cookie.clear(request);
  }
}
