import { BadRequestException, UseGuards } from '@nestjs/common';
import { Args, Query, Resolver } from '@nestjs/graphql';
import { createClient } from 'graphql-ws';
import {
  CurrentUser,
  Lockout,
  OptionalAuth,
  Public,
  RateLimit,
  Roles,
  SessionService,
  TokenAuthGuard,
} from 'nestjs-portcullis';
import { tokenFor } from 'nestjs-portcullis/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { ANN, BOB } from '../support/auth-app.js';
import { tally } from '../support/setups.js';
import { outcomesIn, startGraphql } from './graphql-app.js';

const TextQuery = () => Query(() => String, { nullable: true });
const aliases = (count: number, field: string) =>
  `{ ${Array.from({ length: count }, (_, index) => `a${index}: ${field}`).join(' ')} }`;

@Resolver()
class Shop {
  @TextQuery()
  @UseGuards(TokenAuthGuard)
  orders() {
    return 'orders';
  }

  @TextQuery()
  me(@CurrentUser('username') username: string) {
    return username;
  }

  @TextQuery()
  @Roles('admin')
  takings() {
    return 'takings';
  }

  @TextQuery()
  @OptionalAuth()
  greeting(@CurrentUser('username') username?: string) {
    return username ?? 'visitor';
  }

  @TextQuery()
  @Public()
  hours() {
    return 'hours';
  }

  @TextQuery()
  stock() {
    return 'stock';
  }

  @TextQuery()
  @UseGuards(TokenAuthGuard)
  @RateLimit({ limit: 3, window: '1m', by: 'user' })
  search() {
    return 'found';
  }

  @TextQuery()
  @UseGuards(TokenAuthGuard)
  @Lockout({ failures: 3, window: '1m', lockFor: '1m', by: 'user' })
  coupon(@Args('code', { type: () => String }) code: string) {
    if (code !== 'right') throw new BadRequestException('No such coupon');
    return 'redeemed';
  }
}

async function startShop(...settings: [object?, object?]) {
  const app = await startGraphql([Shop], ...settings);
  return {
    ...app,
    ann: { token: await tokenFor(app.nest, ANN.id) },
    bob: { token: await tokenFor(app.nest, BOB.id) },
  };
}

describe('GraphQL over HTTP', () => {
  const ALL = '{ orders me takings greeting hours }';
  const NOBODY = ['unauthenticated', 'unauthenticated', 'unauthenticated'];

  it('judges each field by its own decorators', async () => {
    const { ask, ann, bob } = await startShop();
    expect(await ask(ALL, ann)).toEqual(['orders', 'ann', 'takings', 'ann', 'hours']);
    expect(await ask(ALL, bob)).toEqual(['orders', 'bob', 'forbidden', 'bob', 'hours']);
    expect(await ask(ALL)).toEqual([...NOBODY, 'visitor', 'hours']);
  });

  it('refuses a revoked session on the next request', async () => {
    const { ask, ann, nest } = await startShop();
    expect(await ask('{ me }', ann)).toEqual(['ann']);
    await nest.get(SessionService).revokeAll(ANN.id);
    expect(await ask('{ orders me takings }', ann)).toEqual(NOBODY);
  });

  it('is covered by globalGuard', async () => {
    const { ask, bob } = await startShop({ globalGuard: true });
    expect(await ask('{ stock hours }')).toEqual(['unauthenticated', 'hours']);
    expect(await ask('{ stock hours }', bob)).toEqual(['stock', 'hours']);
  });

  it("counts each aliased field against its user's rate limit", async () => {
    const { ask, ann, bob } = await startShop();
    expect(tally(await ask(aliases(20, 'search'), ann))).toEqual({ found: 3, rate_limited: 17 });
    expect(await ask('{ search }', bob)).toEqual(['found']);
  });

  it('lets only three of twenty aliased guesses reach the resolver, and twenty right ones all pass', async () => {
    const { ask, ann, bob } = await startShop();
    expect(tally(await ask(aliases(20, 'coupon(code: "wrong")'), ann))).toEqual({
      'No such coupon': 3,
      locked_out: 17,
    });
    expect(tally(await ask(aliases(20, 'coupon(code: "right")'), bob))).toEqual({ redeemed: 20 });
  });
});

it('graphql-ws takes the token from connectionParams, and checks its session for each operation', async () => {
  const app = await startShop({}, { subscriptions: { 'graphql-ws': true } });
  const url = `${app.url.replace('http', 'ws')}/graphql`;
  const client = createClient({
    url,
    webSocketImpl: WebSocket,
    connectionParams: app.bob,
    lazy: false,
    retryAttempts: 0,
  });
  onTestFinished(() => client.dispose());
  const ask = async (query: string) => outcomesIn((await client.iterate({ query }).next()).value);

  expect(await ask('{ orders me }')).toEqual(['orders', 'bob']);
  await app.nest.get(SessionService).revokeAll(BOB.id);
  expect(await ask('{ orders me }')).toEqual(['unauthenticated', 'unauthenticated']);
});
