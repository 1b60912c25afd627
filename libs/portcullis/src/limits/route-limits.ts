import {
  Injectable,
  type CallHandler,
  type CanActivate,
  type ExecutionContext,
  type OnModuleInit,
} from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { Observable } from 'rxjs';
import { Callers } from '../core/caller.js';
import { requestOf } from '../core/context.js';
import { HandlerIndex } from '../core/handler-index.js';
import { isFirstPass, PerHandler } from '../core/marks.js';
import { statusOf } from '../core/platform.js';
import type { AuthRequest } from '../core/request.js';
import { planOf, type LimitPlan } from './limit-plan.js';
import { checkFieldResolvers, checkSharing, type PlannedHandler } from './plan-checks.js';
import { RouteLockouts, type Settle } from './route-lockouts.js';
import { RouteRates } from './route-rates.js';
import { addressIn } from './subject.js';
import { watchHandler } from './watch-handler.js';

const COUNTED_BY_ADDRESS = Symbol('counted by address');
const INTERCEPTED = Symbol('intercepted');

/** Runs the decorators' rules: those by address as a guard, the others around the handler. */
@Injectable()
export class RouteLimits implements CanActivate, OnModuleInit {
  private readonly plans = new PerHandler(planOf);
  private readonly planned: PlannedHandler[];

  constructor(
    private readonly rates: RouteRates,
    private readonly lockouts: RouteLockouts,
    private readonly callers: Callers,
    private readonly modules: ModulesContainer,
    index: HandlerIndex,
    config: ApplicationConfig,
  ) {
    this.planned = index.handlers.map((handler) => ({ handler, plan: planOf(handler) }));
    checkSharing(this.planned);
    // Global guards run before all others, and a rule by address must count the requests that they refuse.
    // Routes are bound before any lifecycle hook runs, so this cannot wait for one.
    if (this.planned.some(({ plan }) => plan.beforeGuards.length > 0)) config.getGlobalGuards().unshift(this);
  }

  onModuleInit(): void {
    checkFieldResolvers(this.planned, this.modules);
  }

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const { beforeGuards } = this.plans.for(context);
    if (beforeGuards.length === 0 || !isFirstPass(context, COUNTED_BY_ADDRESS)) return true;
    const request = requestOf(context);
    return this.rates.refusalOf(request, addressIn(request), beforeGuards).then(
      (refusal) => !refusal || this.callers.refuse(refusal, context),
      (error: unknown) => this.callers.refuse(error, context),
    );
  }

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const plan = this.plans.for(context);
    const isLimited = plan.afterGuards.length + plan.lockouts.length > 0;
    if (!isLimited || !isFirstPass(context, INTERCEPTED)) return next.handle();

    const { isStream } = plan;
    const request = requestOf(context);
    const address = addressIn(request);
    const refuse = (error: unknown): Promise<never> => this.callers.refuse(error, context);
    const status = (): number => (context.getType() === 'http' ? statusOf(request) : undefined) ?? 200;

    // Places are taken on subscription, so that none is taken for a call that Nest then drops.
    return new Observable((subscriber) => {
      const run = (settle: Settle | undefined): void => {
        if (settle)
          watchHandler(next.handle(), subscriber, {
            isStream,
            status,
            settle: (outcome) => settle(outcome).catch(refuse),
          });
        else if (!subscriber.closed) next.handle().subscribe(subscriber);
      };
      this.admit(plan, request, address)
        .then(run, refuse)
        .catch((error: unknown) => subscriber.error(error));
    });
  }

  private async admit(plan: LimitPlan, request: AuthRequest, address: string): Promise<Settle | undefined> {
    const refusal = await this.rates.refusalOf(request, address, plan.afterGuards, plan.beforeGuards);
    if (refusal) throw refusal;
    return plan.lockouts.length > 0 ? this.lockouts.reserve(request, address, plan.lockouts) : undefined;
  }
}

/** Nest builds a decorator's guard or interceptor in the module that uses it, whether or not ours is there. */
export function required(limits: RouteLimits | undefined): RouteLimits {
  if (limits) return limits;
  throw new Error(
    '@RateLimit and @Lockout need LimitsModule.forRoot() or PortcullisModule.forRoot() among the imports of the app',
  );
}
