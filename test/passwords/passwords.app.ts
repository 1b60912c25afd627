import { serve, storeOptions } from '../support/child-app.js';
import { Controller, Get } from '@nestjs/common';
import { hash, verify } from '@node-rs/argon2';
import { PortcullisModule } from 'nestjs-portcullis';
import { PASSWORD, SECRET, UserTable } from '../support/user-table.js';

let checks = 0;
const hasher = {
  hash: (password: string) => hash(password),
  verify(password: string, stored: string) {
    checks++;
    return verify(stored, password);
  },
};

@Controller()
class Checks {
  @Get('checks')
  count() {
    return { checks };
  }
}

const users = new UserTable(await hash(PASSWORD));
await serve({
  imports: [PortcullisModule.forRoot({ ...storeOptions, secret: SECRET, users, password: { hasher } })],
  controllers: [Checks],
});
