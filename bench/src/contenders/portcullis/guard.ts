import { UseGuards } from '@nestjs/common';
import { AuthService, TokenAuthGuard } from 'nestjs-portcullis';
import { callEach } from '../../harness/call-load.js';
import type { Setup, Work } from '../contender.js';
import { guarded, route } from '../nest-app.js';
import { listenWithPortcullis, requestOf, Users } from './app.js';

/** One session for each client. With several sessions a user, the clients share fewer users. */
export async function start(setup: Setup): Promise<Work> {
  const { clients, sessionsPerUser = 1 } = setup;
  const users = new Users();
  const { app, port } = await listenWithPortcullis(setup, { users }, [route(UseGuards(TokenAuthGuard))]);
  const auth = app.get(AuthService);

  const tokens: string[] = [];
  await callEach(clients, async (client) => {
    const user = users.of(client % (clients / sessionsPerUser));
    tokens[client] = (await auth.signIn(user, { request: requestOf(client), useCookie: false })).accessToken;
  });
  return guarded(port, 'Authorization: Bearer ', tokens);
}
