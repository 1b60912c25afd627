import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { CaptchaGuard } from '../captcha/captcha.guard.js';
import { isSocket, requestOf } from '../core/context.js';
import { guardsOn, isFirstPass, PerHandler, type Handler } from '../core/marks.js';
import { PortcullisError } from '../core/portcullis-error.js';
import { namesIn } from '../users/user-views.js';
import { demandOf, openness, permissionsNeeded, rolesNeeded, type Demand } from './access-rules.js';
import { Gate, hasTokenUser } from './gate.js';

interface Access {
  demand: Demand;
  /** The user needs one role of each list. */
  roles: string[][];
  permissions: string[];
  /** The guard is on the class and on the method. */
  runsTwice: boolean;
}

const PASSED = Symbol('passed');

/**
 * Acts on `@Roles`, `@Permissions`, `@CurrentUser` and `@OptionalAuth`. It runs after a handler's other guards,
 * and reads the token itself if none of them has found a user.
 */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(private readonly gate: Gate) {}

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const access = accesses.for(context);
    if (access.runsTwice && isFirstPass(context, PASSED)) return true;
    const request = requestOf(context);
    // A socket keeps its user from the last message, and the session may have ended since.
    const isStale = hasTokenUser(request) && isSocket(request);
    const isKnown = request.user ? !isStale : access.demand === 'public';
    if (isKnown) return this.judge(access, context);
    return this.gate.admit(context, access.demand !== 'required').then(() => this.judge(access, context));
  }

  private judge({ demand, roles, permissions }: Access, context: ExecutionContext): true | Promise<never> {
    if (demand !== 'required') return true;
    const user = requestOf(context).user as { roles?: unknown; permissions?: unknown } | undefined;
    if (!user) return this.gate.refuse(new PortcullisError('unauthenticated'), context);
    const isAllowed =
      roles.every((anyOf) => namesIn(user.roles).some((role) => anyOf.includes(role))) &&
      permissions.every((permission) => namesIn(user.permissions).includes(permission));
    return isAllowed || this.gate.refuse(new PortcullisError('forbidden'), context);
  }
}

const accesses = new PerHandler((handler: Handler): Access => {
  // An open method is exempt from its class's roles, unless it is open only to make way for a guard of its own.
  const isGuarded = guardsOn(handler.method).some((guard) => guard !== AccessGuard && guard !== CaptchaGuard);
  const scope =
    openness.on(handler.method).length > 0 && !isGuarded ? { ...handler, owner: Object } : handler;
  const roles = rolesNeeded.of(scope);
  const permissions = permissionsNeeded.of(scope).flat();
  return {
    demand: roles.length + permissions.length > 0 ? 'required' : demandOf(handler, false),
    roles,
    permissions,
    runsTwice: hasAccessGuard(handler.owner) && hasAccessGuard(handler.method),
  };
});

export function hasAccessGuard(target: object): boolean {
  return guardsOn(target).includes(AccessGuard);
}

export function needsUser(context: ExecutionContext): boolean {
  return accesses.for(context).demand === 'required';
}
