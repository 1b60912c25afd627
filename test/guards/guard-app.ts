import { Injectable, type CanActivate, type ExecutionContext, type Type } from '@nestjs/common';
import { tokenFor } from 'nestjs-portcullis/testing';
import { ANN, BOB, outcome, startAuthApp, type AuthOptions } from '../support/auth-app.js';
import { memorySetup } from '../support/setups.js';

export const OPEN = [200, 200, 200];
export const SIGNED_IN = ['unauthenticated', 200, 200];
export const ADMINS = ['unauthenticated', 'forbidden', 200];
export const NOBODY = ['unauthenticated', 'forbidden', 'forbidden'];

/** A guard of the host's, which finds a user of its own in the `X-Roles` header. */
@Injectable()
export class HeaderGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    const request = context.switchToHttp().getRequest();
    const roles = request.headers['x-roles'];
    if (roles) request.user = { id: 'robot', roles: JSON.parse(roles) };
    return roles !== undefined;
  }
}

/** A guard of the host's that has nothing to do with users. */
@Injectable()
export class LenientGuard implements CanActivate {
  canActivate() {
    return true;
  }
}

export const asRobot = (roles: unknown) => ({ headers: { 'x-roles': JSON.stringify(roles) } });

/** Ann is an admin who may read and write. Bob may only read. */
export async function startGuardApp(controllers: Type[], options: AuthOptions = {}, setup = memorySetup) {
  const app = await startAuthApp(setup, options, { controllers });
  app.users.row(ANN.id).permissions = ['read', 'write'];
  app.users.row(BOB.id).permissions = ['read'];
  const [ann, bob] = [await tokenFor(app.nest, ANN.id), await tokenFor(app.nest, BOB.id)];
  return {
    ...app,
    ann,
    bob,
    /** What a stranger, Bob and Ann are told. */
    answers: (path: string) =>
      Promise.all([undefined, bob, ann].map((token) => app.get(path, { token }).then(outcome))),
  };
}
