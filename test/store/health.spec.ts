import { Controller, Get } from '@nestjs/common';
import { describe, expect, it } from 'vitest';
import { StoreClient } from '../../libs/portcullis/src/store/store-client.js';
import { StoreHealth } from '../../libs/portcullis/src/store/store-health.js';
import { openStore, setups, startApp } from '../support/setups.js';

@Controller()
class HealthController {
  constructor(private readonly health: StoreHealth) {}

  @Get('health')
  check() {
    return this.health.check();
  }
}

describe.each(setups)('$name', (setup) => {
  it('tells a health route that the store works', async () => {
    const app = await startApp(setup, {
      controllers: [HealthController],
      providers: [StoreHealth, { provide: StoreClient, useValue: openStore(setup.storeOptions()) }],
    });
    expect((await app.get('/health')).body).toEqual({ ok: true, latencyMs: expect.any(Number) });
  });
});
