import type { Provider } from '@nestjs/common';
import { Credentials } from './credentials.js';
import { Gate } from './gate.js';
import { GuardOrder } from './guard-order.js';
import { JwtSettings } from './jwt.options.js';
import { Profiles } from './profiles.js';
import { SessionCookie } from './session-cookie.js';
import { SessionTokens } from './session-tokens.js';
import { SessionSettings } from './session.options.js';
import { SessionService } from './session.service.js';
import { TokenAuthGuard } from './token-auth.guard.js';
import { TokenAuthenticator } from './token-authenticator.js';

export const sessionsProviders: Provider[] = [
  SessionSettings,
  JwtSettings,
  SessionService,
  SessionTokens,
  SessionCookie,
  Credentials,
  Profiles,
  TokenAuthenticator,
  Gate,
  GuardOrder,
  TokenAuthGuard,
];
