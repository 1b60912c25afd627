import { serve, storeOptions } from '../support/child-app.js';
import { Controller, Get } from '@nestjs/common';
import { PortcullisModule } from 'nestjs-portcullis';
import { TestSender } from 'nestjs-portcullis/testing';
import { SECRET, UserTable } from '../support/user-table.js';

const sender = new TestSender();

@Controller()
class Outbox {
  @Get('sent')
  sent() {
    return sender.messages;
  }
}

await serve({
  imports: [
    PortcullisModule.forRoot({
      ...storeOptions,
      secret: SECRET,
      users: new UserTable(),
      codes: { senders: [sender] },
    }),
  ],
  controllers: [Outbox],
});
