import { Injectable } from '@nestjs/common';
import { Callers } from '../core/caller.js';
import type { AuthRequest } from '../core/request.js';
import { Attempts, type Attempt } from './attempts.js';
import type { RouteLockout } from './limit-plan.js';
import { settleBy, type AttemptOutcome } from './outcome.js';
import { subjectIn } from './subject.js';

export type Settle = (outcome: AttemptOutcome) => Promise<void>;

/** Applies a handler's `@Lockout` rules to a request. */
@Injectable()
export class RouteLockouts {
  constructor(
    private readonly attempts: Attempts,
    private readonly callers: Callers,
  ) {}

  /** Takes a place under every rule or under none, and gives the function that settles them all. */
  async reserve(request: AuthRequest, address: string, rules: RouteLockout[]): Promise<Settle> {
    const caller = this.callers.of(request);
    const held: { attempt: Attempt; rule: RouteLockout }[] = [];
    try {
      for (const rule of rules) {
        const subject = await subjectIn(request, rule, address);
        if (subject !== undefined)
          held.push({ rule, attempt: await this.attempts.reserve(rule.policy, subject, caller) });
      }
    } catch (error) {
      await Promise.all(held.map(({ attempt }) => attempt.settle('neither')));
      throw error;
    }
    return async (outcome) => {
      await Promise.all(held.map(({ attempt, rule }) => settleBy(attempt, outcome, rule.countIf)));
    };
  }
}
