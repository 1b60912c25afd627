import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { guardsOn, PerHandler, type Handler } from '../core/marks.js';
import { demandOf, type Demand } from './access-rules.js';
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

const demands = new PerHandler((handler: Handler): Demand => {
  const isOurs = (guard: unknown): boolean =>
    guard === TokenAuthGuard || (guard as { prototype?: unknown }).prototype instanceof TokenAuthGuard;
  return demandOf(handler, guardsOn(handler.method).some(isOurs));
});
