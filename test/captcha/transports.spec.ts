import { ApolloDriver } from '@nestjs/apollo';
import { Args, GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { RequireCaptcha } from 'nestjs-portcullis';
import { io } from 'socket.io-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { memorySetup, tally } from '../support/setups.js';
import { startCaptchaApp } from './captcha-app.js';

@Resolver()
class Prices {
  @Query(() => Number, { nullable: true })
  @RequireCaptcha()
  price(@Args('captchaId') _id: string, @Args('captcha') _captcha: string) {
    return 7;
  }
}

@WebSocketGateway()
class Chat {
  @SubscribeMessage('say')
  @RequireCaptcha()
  say() {
    return { event: 'said', data: 'said' };
  }
}

describe('@RequireCaptcha', () => {
  it('lets one captcha pay for one field of a GraphQL request', async () => {
    const imports = [GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true })];
    const app = await startCaptchaApp(memorySetup, {}, { imports, providers: [Prices] });
    const { captchaId, captcha } = await app.solve();
    const price = `price(captchaId: "${captchaId}", captcha: "${captcha}")`;

    const { body } = await app.post('/graphql', { query: `{ a: ${price} b: ${price} c: ${price} }` });

    expect(tally(Object.values(body.data))).toEqual({ 7: 1, null: 2 });
  });

  it('lets one captcha pay for one message of a socket', async () => {
    const app = await startCaptchaApp(memorySetup, {}, { providers: [Chat] });
    const socket = io(app.url, { transports: ['websocket'] });
    onTestFinished(() => void socket.close());
    const say = (message: object) =>
      new Promise((resolve) => {
        socket.once('said', resolve).once('exception', ({ code }) => resolve(code));
        socket.emit('say', message);
      });
    const answer = await app.solve();

    expect([await say(answer), await say(answer), await say({})]).toEqual([
      'said',
      'captcha_invalid',
      'captcha_required',
    ]);
  });
});
