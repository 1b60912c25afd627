import { HttpException } from '@nestjs/common';
import { isRecord } from '../core/option.js';
import type { Attempt } from './attempts.js';
import type { Settlement } from './operations/lockout.operations.js';

/** How a handler, or the work given to `LockoutService.guard`, ended. */
export interface AttemptOutcome {
  /** The HTTP status that it stands for. */
  status: number;
  /** What it threw. */
  error?: unknown;
  /** What it returned. */
  result?: unknown;
}

export type CountIf = (outcome: AttemptOutcome) => boolean | Promise<boolean>;

const isClientFault: CountIf = ({ status }) => status >= 400 && status < 500 && status !== 429;

export function outcomeOfError(error: unknown): AttemptOutcome {
  return { status: statusOfError(error), error };
}

/** A `countIf` that throws counts as a failure, or input that makes it throw would be a free guess. */
export async function settleBy(
  attempt: Attempt,
  outcome: AttemptOutcome,
  countIf = isClientFault,
): Promise<void> {
  let settlement: Settlement = 'failure';
  try {
    if (!(await countIf(outcome)))
      settlement = 'result' in outcome && outcome.status < 400 ? 'success' : 'neither';
  } finally {
    await attempt.settle(settlement);
  }
}

function statusOfError(error: unknown): number {
  if (error instanceof HttpException) return error.getStatus();
  if (!isRecord(error)) return 500;
  // Nest answers with the status of an error from the http-errors package.
  if (typeof error.statusCode === 'number') return error.statusCode;
  // A WsException or a GraphQLError has no status, and is how a gateway or a resolver tells its client no.
  if (typeof error.getError === 'function') return 400;
  const isGraphqlRefusal =
    error.name === 'GraphQLError' &&
    !(isRecord(error.extensions) && error.extensions.code === 'INTERNAL_SERVER_ERROR');
  return isGraphqlRefusal ? 400 : 500;
}
