import { serve, storeOptions } from '../support/child-app.js';
import { Controller, Param, Post } from '@nestjs/common';
import { AuthEvents } from '../../libs/portcullis/src/core/auth-events.js';
import { Option } from '../../libs/portcullis/src/core/option.js';
import { StoreClient } from '../../libs/portcullis/src/store/store-client.js';
import { resolveStore, resolveStoreSettings } from '../../libs/portcullis/src/store/store.options.js';
import { increment } from './counter.operations.js';

@Controller()
class CounterController {
  constructor(private readonly store: StoreClient) {}

  @Post('counters/:name')
  count(@Param('name') name: string) {
    return this.store.run(increment, this.store.key('rate', name), { ttl: 60_000 });
  }
}

const options = new Option(storeOptions, '');
const store = new StoreClient(resolveStore(options), resolveStoreSettings(options), new AuthEvents());

await serve({ controllers: [CounterController], providers: [{ provide: StoreClient, useValue: store }] });
