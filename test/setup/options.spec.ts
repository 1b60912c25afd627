import { Injectable, Module, Scope } from '@nestjs/common';
import { LimitsModule, PortcullisModule } from 'nestjs-portcullis';
import { describe, expect, it } from 'vitest';
import { outcome, PASSWORD, SECRET } from '../support/auth-app.js';
import { memorySetup, startApp } from '../support/setups.js';
import { QuickHasher, UserTable } from '../support/user-table.js';

const base = () => ({ secret: SECRET, users: new UserTable(), password: { hasher: new QuickHasher() } });
const start = async (options: any) =>
  startApp(memorySetup, { imports: [PortcullisModule.forRoot({ ...base(), ...options })] });
const startAsync = async (options: any) =>
  startApp(memorySetup, { imports: [PortcullisModule.forRootAsync(options)] });
const findById = () => undefined;

describe('a bad option stops start-up', () => {
  it.each<[string, object]>([
    ['secret: is missing', { secret: undefined }],
    ['secret: must be text of 32 or more', { secret: 'x'.repeat(31) }],
    ['secret: is an empty list', { secret: [] }],
    ['secret[1]: must be text', { secret: [SECRET, 7] }],
    ['users: is missing', { users: undefined }],
    ['users: must be a UserSource, with findById()', { users: {} }],
    ['users: must be an instance, not a class', { users: UserTable }],
    ['users.findByEmail: must be a function', { users: { findById, findByEmail: true } }],
    ['users.create: is missing, and codes.signUp', { users: { findById }, codes: { signUp: true } }],
    ['sesions: unknown option', { sesions: {} }],
    ['sessions.accessTtl: "60" has no unit', { sessions: { accessTtl: '60' } }],
    ['password: must be an object', { password: true }],
    ['password.minlength: unknown option', { password: { minlength: 8 } }],
    ['password.minLength: must be a whole number from 1 to 256', { password: { minLength: 257 } }],
    ['password.lockout: must be an object', { password: { lockout: 5 } }],
    ['password.lockout.failures: must be a whole number', { password: { lockout: { failures: 0 } } }],
    ['password.lockout.window: 900 has no unit', { password: { lockout: { window: 900 } } }],
    [
      'password.lockout.lockFor[1]: must be a duration',
      { password: { lockout: { lockFor: ['1m', 'long'] } } },
    ],
    ['password.perIp.by: unknown option', { password: { perIp: { by: 'user' } } }],
    ['password.perIp.lockFor: is an empty list', { password: { perIp: { lockFor: [] } } }],
    ['password.hasher: must be a PasswordHasher', { password: { hasher: 'bcrypt' } }],
    [
      'password.hasher.needsRehash: must be a function',
      { password: { hasher: Object.assign(new QuickHasher(), { needsRehash: true }) } },
    ],
    ['password.maxWaiting: must be a whole number', { password: { maxWaiting: -1 } }],
    ['fields.mobile: unknown option', { fields: { mobile: 'phone' } }],
    ['fields.phone: must be a field name', { fields: { phone: '__proto__' } }],
    ['messages.locked_out: is no locale', { messages: { locked_out: 'Wait.' } }],
    ['messages.en.lockedout: no text has this key', { messages: { en: { lockedout: 'Wait.' } } }],
    ['messages.en.locked_out: must be text', { messages: { en: { locked_out: 7 } } }],
    ['beforeSignIn: must be a function', { beforeSignIn: 'check' }],
    ['routes: must be an object', { routes: 'auth' }],
    ['routes.prefix: must be a plain path', { routes: { prefix: ':tenant/auth' } }],
    ['routes.version: must be text', { routes: { version: 2 } }],
    ['routes.rateLimit.limit: must be a whole number', { routes: { rateLimit: { limit: 0 } } }],
    ['routes.rateLimit.window: 60 has no unit', { routes: { rateLimit: { window: 60 } } }],
    ['globalGuard: must be true or false', { globalGuard: 'true' }],
    ['loginPage: needs the built-in routes', { loginPage: true, routes: false }],
    ['keyPrefix: must be up to 100 characters', { keyPrefix: 'my app' }],
    ['storeTimeout: 1000 has no unit', { storeTimeout: 1000 }],
  ])('with "%s"', async (problem, options) => {
    await expect(start(options)).rejects.toThrow(problem);
  });

  it('without quoting its value, which may be a secret', async () => {
    await expect(start({ secret: 'hunter2' })).rejects.toThrow(/^secret: (?!.*hunter2)/);
  });
});

describe('forRootAsync', () => {
  const moduleOf = (provider: any) => {
    @Module({ providers: [provider], exports: [provider] })
    class UsersModule {}
    return UsersModule;
  };

  it('takes the users from the app’s own provider, and the shape beside the factory', async () => {
    const app = await startAsync({
      imports: [moduleOf(UserTable)],
      inject: [UserTable],
      useFactory: async (users: UserTable) => ({ ...base(), users }),
      routes: { prefix: 'account' },
    });
    app.nest.get(UserTable).row(1).username = 'anna';
    expect(outcome(await app.post('/account/login/password', { username: 'anna', password: PASSWORD }))).toBe(
      200,
    );
  });

  it('refuses a request-scoped users table by name', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class TenantUsers extends UserTable {}
    const useFactory = (users: UserTable) => ({ ...base(), users });
    await expect(
      startAsync({ imports: [moduleOf(TenantUsers)], inject: [TenantUsers], useFactory }),
    ).rejects.toThrow('TenantUsers is request-scoped');
  });

  it.each<[string, object]>([
    ['useFactory: is missing', {}],
    ['options: are missing; return them from useFactory', { useFactory() {} }],
    ['routes: shapes the module; move it out', { useFactory: () => ({ ...base(), routes: false }) }],
    ['secret: unknown option', { useFactory: base, secret: SECRET }],
    ['pasword: unknown option', { useFactory: () => ({ ...base(), pasword: {} }) }],
  ])('stops start-up with "%s"', async (problem, options) => {
    await expect(startAsync(options)).rejects.toThrow(problem);
  });
});

describe('a second set-up in one app', () => {
  it('stops start-up', async () => {
    for (const second of [PortcullisModule.forRoot(base()), LimitsModule.forRoot({})]) {
      const imports = [PortcullisModule.forRoot(base()), second];
      await expect(startApp(memorySetup, { imports })).rejects.toThrow('call forRoot or forRootAsync once');
    }
  });
});
