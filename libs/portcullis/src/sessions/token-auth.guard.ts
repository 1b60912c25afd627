import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { guardsOn, PerHandler, type Handler } from '../core/marks.js';
import { openness, type Demand } from './access-rules.js';
import { Gate } from './gate.js';

/** Lets in a request whose access token or cookie has a live session, and sets `request.user` to its `Principal`. */
@Injectable()
export class TokenAuthGuard implements CanActivate {
  constructor(private readonly gate: Gate) {}

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const demand = demands.for(context);
    return demand === 'public' || this.gate.admit(context, demand === 'optional');
  }
}

const demands = new PerHandler(demandOf);

/** The nearest word counts: the method's, then its class's, then each parent class's. */
export function demandOf({ owner, method }: Handler): Demand {
  return demandOn(method) ?? demandOn(owner) ?? 'required';
}

function demandOn(target: object): Demand | undefined {
  const parent = Object.getPrototypeOf(target) as object | null;
  if (!parent) return undefined;
  // A class's lists hold its parent's too.
  const marks = openness.on(target);
  const own = marks.slice(0, marks.length - openness.on(parent).length);
  if (own.includes('optional')) return 'optional';
  // Beside `@Public`, or below it, the guard would otherwise do nothing.
  if (countTokenGuards(target) > countTokenGuards(parent)) return 'required';
  return own[0] ?? demandOn(parent);
}

function countTokenGuards(target: object): number {
  return guardsOn(target).filter(
    (guard) =>
      guard === TokenAuthGuard || (guard as { prototype?: unknown }).prototype instanceof TokenAuthGuard,
  ).length;
}
