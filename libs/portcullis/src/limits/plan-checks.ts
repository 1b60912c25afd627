import type { ModulesContainer } from '@nestjs/core';
import { nameOf } from '../core/handler-index.js';
import type { Handler } from '../core/marks.js';
import { lockoutMark, rateLimitMark, type LimitPlan, type RouteRule } from './limit-plan.js';

export interface PlannedHandler {
  handler: Handler;
  plan: LimitPlan;
}

type AnyRule = RouteRule<{ id: string }>;

/** Refuses handlers that would share a count by accident, or would fail to share one that they name. */
export function checkSharing(planned: PlannedHandler[]): void {
  checkRules(planned, ({ beforeGuards, afterGuards }) => [...beforeGuards, ...afterGuards]);
  checkRules(planned, ({ lockouts }) => lockouts);
}

function checkRules(planned: PlannedHandler[], rulesIn: (plan: LimitPlan) => AnyRule[]): void {
  const unnamed = new Set<string>();
  const named = new Map<string, { handler: Handler; terms: string }>();
  for (const { handler, plan } of planned) {
    const rules = rulesIn(plan);
    for (const { sharedAs, policy, option } of rules) {
      if (sharedAs === undefined) {
        if (unnamed.has(policy.id)) {
          option.fail(
            'another class has the same name, method and route; rename one, or give the rule a name',
          );
        }
        unnamed.add(policy.id);
        continue;
      }
      const stack = rules.filter((rule) => rule.sharedAs === sharedAs).map((rule) => rule.terms);
      const terms = stack.sort().join();
      const first = named.get(sharedAs) ?? { handler, terms };
      named.set(sharedAs, first);
      if (first.terms === terms) continue;
      option
        .member('name')
        .fail(
          `"${sharedAs}" is a different rule on ${nameOf(first.handler)}; make them equal, or rename one`,
        );
    }
  }
}

/** Nest runs no guard or interceptor on a GraphQL field resolver unless it is told to. */
export function checkFieldResolvers(planned: PlannedHandler[], modules: ModulesContainer): void {
  const settings = [...modules.values()].flatMap(
    ({ providers }) =>
      (providers.get('GqlModuleOptions')?.instance ?? []) as { fieldResolverEnhancers?: string[] },
  );
  for (const { handler, plan } of planned) {
    if (!isField(handler)) continue;
    // A decorator on the class has done its job if it reaches the class's queries and mutations.
    const isMarked = [rateLimitMark, lockoutMark].some((mark) => mark.on(handler.method).length > 0);
    if (
      !isMarked &&
      planned.some((other) => other.handler.owner === handler.owner && !isField(other.handler))
    )
      continue;

    const needed = [
      ...(plan.beforeGuards.length > 0 ? ['guards'] : []),
      ...(plan.afterGuards.length + plan.lockouts.length > 0 ? ['interceptors'] : []),
    ];
    const missing = needed.find((kind) =>
      settings.some((each) => !each.fieldResolverEnhancers?.includes(kind)),
    );
    if (!missing) continue;
    throw new Error(
      `${nameOf(handler)}: Nest skips limits on a field resolver; add '${missing}' to fieldResolverEnhancers of GraphQLModule`,
    );
  }
}

function isField({ method }: Handler): boolean {
  return ['graphql:resolve_property', 'graphql:resolve_reference'].some((key) =>
    Reflect.getMetadata(key, method),
  );
}
