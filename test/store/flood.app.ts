import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import { LimitsModule, LockoutService, MemoryStore, RateLimitService } from 'nestjs-portcullis';

// A process of its own, started with --expose-gc, so that the heap holds nothing else.

const store = new MemoryStore();
const app = await NestFactory.createApplicationContext(LimitsModule.forRoot({ store }), { logger: false });
const [rates, lockouts] = [app.get(RateLimitService), app.get(LockoutService)];
const rate = { limit: 1, window: '1h', penalty: '1h' };
const lockout = { failures: 1, window: '1h', lockFor: '1h' };

function heapMegabytes() {
  gc!();
  return process.memoryUsage().heapUsed / 1e6;
}

await (await lockouts.reserve('early', lockout)).settle('failure');
await rates.consume('early', rate);
await rates.consume('early', rate);

const before = heapMegabytes();
for (let n = 0; n < 1_000_000; n++) await rates.consume(`10.${n >> 16}.${(n >> 8) & 255}.${n & 255}`, rate);

console.log(
  JSON.stringify({
    keys: store.size,
    megabytes: heapMegabytes() - before,
    locks: [(await lockouts.inspect('early', lockout)).locked, (await rates.inspect('early', rate)).locked],
  }),
);
await app.close();
