import { serve, storeOptions } from '../support/child-app.js';
import { Controller, Get, Param, Post } from '@nestjs/common';
import { PortcullisModule, SessionService } from 'nestjs-portcullis';
import { TestSender } from 'nestjs-portcullis/testing';
import { QuickHasher, SECRET, UserTable } from '../support/user-table.js';

@Controller('users/:id/sessions')
class Admin {
  constructor(private readonly sessions: SessionService) {}

  @Get()
  list(@Param('id') id: string) {
    return this.sessions.list(id);
  }

  @Post('revoke')
  async revoke(@Param('id') id: string) {
    await this.sessions.revokeAll(id);
  }
}

const portcullis = PortcullisModule.forRoot({
  ...storeOptions,
  secret: SECRET,
  users: new UserTable(),
  password: { hasher: new QuickHasher() },
  codes: { senders: [new TestSender()], generate: () => '123456' },
  sessions: JSON.parse(process.env.SESSIONS ?? '{}'),
});

await serve({ imports: [portcullis], controllers: [Admin] });
