import { hash } from '@node-rs/argon2';
import { PasswordService, type PortcullisOptions } from 'nestjs-portcullis';
import { sendEach, type HttpTarget } from '../../harness/http-load.js';
import { perClient, post, usernameOf } from '../clients.js';
import type { Setup, Work } from '../contender.js';
import { listenWithPortcullis, PASSWORD, Users } from './app.js';

const LOCK_AT_ONCE: Partial<PortcullisOptions> = {
  password: { lockout: { failures: 1, window: '1h', lockFor: '1h' } },
};

export async function start(setup: Setup): Promise<Work> {
  const users = new Users();
  const { app, port } = await listenWithPortcullis(setup, { users, ...(setup.refused && LOCK_AT_ONCE) });
  const attempts = (password: string, status: number): HttpTarget => ({
    port,
    status,
    requests: perClient(setup.clients, (client) =>
      post(client, '/auth/login/password', { username: usernameOf(client), password }),
    ),
  });

  // Locking every account, or warming the code up, would take minutes with the real hash. The rounds have that.
  users.passwordHash = await hash(PASSWORD, { memoryCost: 8, timeCost: 1 });
  await sendEach(setup.refused ? attempts('a wrong password', 401) : attempts(PASSWORD, 200));
  users.passwordHash = await app.get(PasswordService).hash(PASSWORD);
  return setup.refused ? attempts('a wrong password', 429) : attempts(PASSWORD, 200);
}
