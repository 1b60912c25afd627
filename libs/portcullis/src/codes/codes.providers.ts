import type { Provider } from '@nestjs/common';
import { CodeIssuer } from './code-issuer.js';
import { CodeLedger } from './code-ledger.js';
import { CodeTargets } from './code-targets.js';
import { CodeWriter } from './code-writer.js';
import { CodeSettings } from './code.options.js';
import { CodeService } from './code.service.js';
import { Delivery } from './delivery.js';
import { Proofs } from './proofs.js';
import { SendQuotas } from './send-quotas.js';

export const codesProviders: Provider[] = [
  CodeSettings,
  CodeTargets,
  CodeLedger,
  SendQuotas,
  CodeWriter,
  Delivery,
  CodeIssuer,
  Proofs,
  CodeService,
];
