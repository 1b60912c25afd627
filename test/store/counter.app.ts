import { serve, storeOptions } from '../support/child-app.js';
import { Controller, Param, Post } from '@nestjs/common';
import { LimitsModule } from 'nestjs-portcullis';
import { StoreClient } from '../../libs/portcullis/src/store/store-client.js';
import { increment } from './counter.operations.js';

@Controller()
class CounterController {
  constructor(private readonly store: StoreClient) {}

  @Post('counters/:name')
  count(@Param('name') name: string) {
    return this.store.run(increment, this.store.key('rate', name), { ttl: 60_000 });
  }
}

await serve({ imports: [LimitsModule.forRoot(storeOptions)], controllers: [CounterController] });
