import { Controller, Get, Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import {
  CurrentUser,
  LimitsModule,
  MemoryStore,
  PortcullisModule,
  RateLimitService,
  Roles,
} from 'nestjs-portcullis';
import { TestClock, TestSender, tokenFor, withTestOverrides } from 'nestjs-portcullis/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ANN, BOB, outcome, SECRET } from '../support/auth-app.js';
import { httpClient } from '../support/http-client.js';
import { UserTable } from '../support/user-table.js';

@Controller()
class AdminController {
  @Get('admin')
  @Roles('admin')
  show(@CurrentUser('username') username: string) {
    return { username };
  }
}

const productionSender = new TestSender();
const productionStore = new MemoryStore();

@Module({
  imports: [
    PortcullisModule.forRootAsync({
      useFactory: () => ({
        secret: SECRET,
        store: productionStore,
        users: new UserTable(),
        codes: { senders: [productionSender], defaultCountry: 'US' },
      }),
    }),
  ],
  controllers: [AdminController],
})
class AppModule {}

async function startUnderTest(overrides?: Parameters<typeof withTestOverrides>[1]) {
  const module = await withTestOverrides(
    Test.createTestingModule({ imports: [AppModule] }),
    overrides,
  ).compile();
  const nest = module.createNestApplication({ logger: false, forceCloseConnections: true });
  onTestFinished(() => nest.close());
  await nest.listen(0, '127.0.0.1');
  return { nest, ...httpClient(await nest.getUrl()) };
}

describe('withTestOverrides', () => {
  it("puts the test's sender and clock into the app's own module, and keeps its other options", async () => {
    const [sms, clock] = [new TestSender(), new TestClock()];
    const app = await startUnderTest({ senders: [sms], clock });
    const send = async () => outcome(await app.post('/auth/codes', { to: '202 555 0123' }));
    const signIn = async () =>
      outcome(await app.post('/auth/login/sms', { phone: ANN.phone, code: sms.lastCode() }));
    expect([await send(), await send()]).toEqual([200, 'resend_too_soon']);
    clock.advance('6m');
    expect([await signIn(), await send(), await signIn()]).toEqual(['code_expired', 200, 200]);
    expect(sms.messages).toHaveLength(2);
  });

  it("gives each app a store of its own, and leaves the app's senders when it is given none", async () => {
    for (const app of [await startUnderTest(), await startUnderTest()]) {
      expect(outcome(await app.post('/auth/codes', { to: ANN.phone }))).toBe(200);
    }
    expect(productionSender.messages).toHaveLength(2);
  });

  it('keeps LimitsModule away from the Redis that it names', async () => {
    const clock = new TestClock();
    const redis = {
      get host(): string {
        throw new Error('The Redis options were read');
      },
    };
    const builder = Test.createTestingModule({ imports: [LimitsModule.forRoot({ redis })] });
    const module = await (await withTestOverrides(builder, { clock }).compile()).init();
    onTestFinished(() => module.close());
    const consume = async () =>
      (await module.get(RateLimitService).consume('key', { limit: 1, window: '1h' })).allowed;
    expect([await consume(), await consume()]).toEqual([true, false]);
    clock.advance('1h');
    expect(await consume()).toBe(true);
  });
});

describe('tokenFor', () => {
  it("gives a token with the user's own roles", async () => {
    const app = await startUnderTest();
    expect((await app.get('/admin', { token: await tokenFor(app.nest, ANN.id) })).body).toEqual({
      username: 'ann',
    });
    expect(outcome(await app.get('/admin', { token: await tokenFor(app.nest, BOB.id) }))).toBe('forbidden');
  });

  it('rejects an id that the users table does not know', async () => {
    await expect(tokenFor((await startUnderTest()).nest, 'nobody')).rejects.toThrow(
      'findById does not know this id',
    );
  });
});

it('TestSender finds the latest code of one receiver, and says why there may be none', async () => {
  const mail = new TestSender('email');
  for (const [to, code] of [
    [ANN.email, '1'],
    [ANN.email, '2'],
    [BOB.email, '3'],
  ])
    await mail.send({ to, code } as any);
  expect([mail.lastCode('Ann@example.com'), mail.lastCode()]).toEqual(['2', '3']);
  expect(() => mail.lastCode('cy@example.com')).toThrow(
    /No code was sent to cy@example.com; .* has an account/,
  );
});

it('TestClock refuses a duration with no unit', () => {
  expect(() => new TestClock().advance('60')).toThrow(/^advance: .*unit/);
});
