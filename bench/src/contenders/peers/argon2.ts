import { verify } from '@node-rs/argon2';
import { PasswordService } from 'nestjs-portcullis';
import type { Setup, Work } from '../contender.js';
import { listenWithPortcullis, PASSWORD } from '../portcullis/app.js';

export async function start(setup: Setup): Promise<Work> {
  // Our module makes the hash and no more, so that both sides have the same cost parameters.
  const { app } = await listenWithPortcullis(setup);
  const hash = await app.get(PasswordService).hash(PASSWORD);
  await app.close();

  return async () => {
    if (!(await verify(hash, PASSWORD))) throw new Error('The password did not match its hash');
  };
}
