import { Controller, Get, Injectable, UseGuards, type ExecutionContext } from '@nestjs/common';
import { AuthGuard } from '@nestjs/passport';
import { CurrentUser, OptionalAuth, Permissions, Public, Roles, TokenAuthGuard } from 'nestjs-portcullis';
import { describe, expect, it } from 'vitest';
import { outcome, startAuthApp } from '../support/auth-app.js';
import { memorySetup } from '../support/setups.js';
import {
  ADMINS,
  asRobot,
  HeaderGuard,
  LenientGuard,
  NOBODY,
  OPEN,
  SIGNED_IN,
  startGuardApp,
} from './guard-app.js';

@Injectable()
class OwnTokenGuard extends TokenAuthGuard {}

@Injectable()
class ForgivingGuard extends TokenAuthGuard {
  override async canActivate(context: ExecutionContext) {
    return Promise.resolve(super.canActivate(context)).catch(() => true);
  }
}

const DECORATORS = {
  public: Public(),
  optional: OptionalAuth(),
  admin: Roles('admin'),
  adminOrOwner: Roles('owner', 'admin'),
  owner: Roles('owner'),
  read: Permissions('read'),
  readAndWrite: Permissions('read', 'write'),
  guard: UseGuards(TokenAuthGuard),
  subclass: UseGuards(OwnTokenGuard),
  forgiving: UseGuards(ForgivingGuard),
  stock: UseGuards(AuthGuard('token')),
  lenient: UseGuards(LenientGuard),
  header: UseGuards(HeaderGuard),
};

type Name = keyof typeof DECORATORS;
type Placement = { parent?: Name[]; class?: Name[]; method?: Name[] };

const orders = (names: Name[] = []): Name[][] =>
  names.length < 2
    ? [names]
    : names.flatMap((name) => orders(names.filter((other) => other !== name)).map((rest) => [name, ...rest]));

/** A controller for each order that the decorators can be written in. The route is the parent class's. */
function controllersFor(placement: Placement, prefix: number) {
  const all = orders(placement.parent).flatMap((parent) =>
    orders(placement.class).flatMap((own) =>
      orders(placement.method).map((method) => ({ parent, own, method })),
    ),
  );
  return all.map(({ parent, own, method }, index) => {
    class Parent {
      @Get()
      route() {}
    }
    class Child extends Parent {}
    const descriptor = Object.getOwnPropertyDescriptor(Parent.prototype, 'route')!;
    for (const name of method) DECORATORS[name](Parent.prototype, 'route', descriptor);
    for (const name of parent) DECORATORS[name](Parent);
    for (const name of own) DECORATORS[name](Child);
    Controller(`${prefix}/${index}`)(Child);
    return { type: Child, path: `/${prefix}/${index}`, label: JSON.stringify({ parent, own, method }) };
  });
}

const anywhere = (names: Name[], expected: unknown[]): [Placement, unknown[]][] =>
  ['parent', 'class', 'method'].map((place) => [{ [place]: names }, expected]);

const RULES: [Placement, unknown[]][] = [
  ...anywhere(['public'], OPEN),
  ...anywhere(['optional'], OPEN),
  ...anywhere(['guard'], SIGNED_IN),
  ...anywhere(['admin'], ADMINS),
  ...anywhere(['adminOrOwner'], ADMINS),
  ...anywhere(['read'], SIGNED_IN),
  ...anywhere(['readAndWrite'], ADMINS),
  ...anywhere(['admin', 'owner'], NOBODY),
  ...anywhere(['admin', 'read', 'guard'], ADMINS),
  ...anywhere(['optional', 'guard'], OPEN),
  ...anywhere(['public', 'admin'], ADMINS),
  ...anywhere(['optional', 'admin'], ADMINS),
  ...anywhere(['public', 'guard'], SIGNED_IN),
  ...anywhere(['forgiving', 'guard'], SIGNED_IN),
  ...anywhere(['forgiving', 'admin'], ADMINS),
  [{ class: ['admin'], method: ['owner'] }, NOBODY],
  [{ parent: ['owner'], class: ['admin'] }, NOBODY],
  [{ class: ['admin'], method: ['guard'] }, ADMINS],
  [{ class: ['guard'], method: ['admin'] }, ADMINS],
  [{ class: ['admin'], method: ['lenient'] }, ADMINS],
  [{ class: ['guard', 'admin'], method: ['public'] }, OPEN],
  [{ class: ['guard', 'admin'], method: ['optional'] }, OPEN],
  [{ class: ['admin'], method: ['public', 'lenient'] }, ADMINS],
  [{ class: ['public'], method: ['admin'] }, ADMINS],
  [{ class: ['public'], method: ['guard'] }, SIGNED_IN],
  [{ class: ['public'], method: ['subclass'] }, SIGNED_IN],
  [{ class: ['optional'], method: ['guard'] }, SIGNED_IN],
  [{ class: ['optional', 'guard'], method: ['admin'] }, ADMINS],
  [{ parent: ['public'], class: ['guard'] }, SIGNED_IN],
  [{ parent: ['optional'], class: ['guard'] }, SIGNED_IN],
  [{ parent: ['guard'], class: ['public'] }, OPEN],
  [{ parent: ['admin'], class: ['public'] }, ADMINS],
];

describe.each([false, true])('with globalGuard %s, the decorators', (globalGuard) => {
  it('mean the same on a method, a class and its parent, in every order', async () => {
    const rules = [...RULES, [{}, globalGuard ? SIGNED_IN : OPEN]] as typeof RULES;
    const routes = rules.flatMap(([placement, expected], index) =>
      controllersFor(placement, index).map((route) => ({ ...route, expected })),
    );
    const app = await startGuardApp(
      routes.map(({ type }) => type),
      { globalGuard },
    );
    for (const { path, label, expected } of routes)
      expect.soft(await app.answers(path), label).toEqual(expected);
  });

  it("judge the user whom the host's guard found, wherever that guard stands", async () => {
    const placements: Placement[] = [
      { method: ['public', 'header', 'admin'] },
      { class: ['public', 'header', 'admin'] },
      { class: ['admin'], method: ['public', 'header'] },
      { class: ['public', 'header'], method: ['admin'] },
      { parent: ['admin'], class: ['public', 'header'] },
    ];
    const routes = placements.flatMap(controllersFor);
    const app = await startGuardApp(
      routes.map(({ type }) => type),
      { globalGuard },
    );
    for (const { path, label } of routes) {
      const seen = await Promise.all(
        [['admin'], ['guest'], 'administrator'].map((roles) => app.get(path, asRobot(roles))),
      );
      expect.soft(seen.map(outcome), label).toEqual([200, 'forbidden', 'forbidden']);
    }
  });
});

describe('the decorators', () => {
  it("work behind the stock AuthGuard('token')", async () => {
    const routes = controllersFor({ method: ['stock', 'admin'] }, 0);
    const app = await startGuardApp(routes.map(({ type }) => type));
    for (const { path } of routes) expect(await app.answers(path)).toEqual([401, 'forbidden', 200]);
  });

  it("on one subclass leave its sibling's inherited route alone", async () => {
    class Reports {
      @Get()
      @UseGuards(LenientGuard)
      list() {}
    }
    @Controller('closed')
    @Roles('admin')
    class Closed extends Reports {}
    @Controller('open')
    class Open extends Reports {}

    const app = await startGuardApp([Closed, Open]);
    expect([await app.answers('/closed'), await app.answers('/open')]).toEqual([ADMINS, OPEN]);
  });

  it('stop start-up when a decorator above them replaces the method, and work above it', async () => {
    const Traced: MethodDecorator = (_host, _name, descriptor: PropertyDescriptor) => {
      const method = descriptor.value;
      descriptor.value = (...args: unknown[]) => method(...args);
    };
    @Controller()
    class Lost {
      @Get()
      @Traced
      @Roles('admin')
      pay() {}
    }
    @Controller()
    class Kept {
      @Get()
      @Roles('admin')
      @Traced
      pay() {}
    }
    await expect(startGuardApp([Lost])).rejects.toThrow(
      'Lost.pay: another decorator replaces the method, and @Roles is lost',
    );
    expect(await (await startGuardApp([Kept])).answers('/')).toEqual(ADMINS);
  });

  it('refuse a list with no name in it', () => {
    expect(() => Roles()).toThrow('@Roles: is an empty list');
    expect(() => Permissions('read', undefined as never)).toThrow('@Permissions[1]: is missing');
  });

  it('stop start-up on a method that no request reaches', async () => {
    @Injectable()
    class Payroll {
      @Roles('admin')
      pay() {}
    }
    @Injectable()
    class Greeter {
      greet(@CurrentUser() _user: unknown) {}
    }
    await expect(startAuthApp(memorySetup, {}, { providers: [Payroll] })).rejects.toThrow(
      'Payroll.pay: @Roles acts only on a route',
    );
    await expect(startAuthApp(memorySetup, {}, { providers: [Greeter] })).rejects.toThrow(
      'Greeter.greet: @CurrentUser acts only on a route',
    );
  });
});
