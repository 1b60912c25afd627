import { serve, storeOptions } from '../../support/child-app.js';
import { Controller, Get, Param } from '@nestjs/common';
import { PortcullisModule, type CodeSender } from 'nestjs-portcullis';
import { numberedUsers, plainHasher, SECRET } from '../accounts.js';

const lastCodes = new Map<string, string>();
const sender: CodeSender = { channel: 'sms', send: async ({ to, code }) => void lastCodes.set(to, code) };

@Controller()
class OutboxController {
  @Get('outbox/:to')
  read(@Param('to') to: string) {
    return { code: lastCodes.get(to) };
  }
}

function verify(password: string, hash: string) {
  if (password !== 'never ends') return plainHasher.verify(password, hash);
  console.log('An attempt is under way');
  return new Promise<boolean>(() => {});
}

const auth = PortcullisModule.forRoot({
  ...storeOptions,
  secret: SECRET,
  users: numberedUsers(),
  routes: { rateLimit: false },
  // One failure locks, so one attempt that is never settled holds an account's only place.
  password: { hasher: { ...plainHasher, verify }, lockout: { failures: 1 }, perIp: false },
  codes: { senders: [sender], defaultCountry: 'CN', perIp: false },
});

await serve({ imports: [auth], controllers: [OutboxController] });
