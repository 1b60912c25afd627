import type { Provider } from '@nestjs/common';
import { Accounts } from './accounts.js';
import { Admission } from './admission.js';
import { AuthService } from './auth.service.js';
import { CodeMethods } from './code.method.js';
import { DeviceTokens } from './device-tokens.js';
import { Features } from './features.js';
import { Logout } from './logout.js';
import { PasswordAttempts } from './password-attempts.js';
import { PasswordChanges } from './password-changes.js';
import { PasswordMethod } from './password.method.js';
import { ProofCheck } from './proof.interceptor.js';
import { Registration } from './registration.js';
import { StoredPasswords } from './stored-passwords.js';
import { passportStrategies, Strategies } from './strategies.js';
import { TokenIssuer } from './token-issuer.js';

export const signInProviders: Provider[] = [
  Features,
  DeviceTokens,
  PasswordAttempts,
  StoredPasswords,
  PasswordMethod,
  Accounts,
  CodeMethods,
  Admission,
  TokenIssuer,
  Logout,
  AuthService,
  Registration,
  PasswordChanges,
  ProofCheck,
  Strategies,
  ...passportStrategies,
];
