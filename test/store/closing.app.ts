import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import { LimitsModule, StoreHealth } from 'nestjs-portcullis';
import { optionsAt } from '../support/store-address.js';

// Opens an app on each store, closes them all, and then has to end by itself.

async function openAndClose({ address, isUsed = true, ...options }: any) {
  const module = LimitsModule.forRoot({ ...options, ...(address && optionsAt(address)) });
  const app = await NestFactory.createApplicationContext(module, { logger: false });
  const health = isUsed ? await app.get(StoreHealth).check() : undefined;
  await app.close();
  return health?.ok;
}

console.log(JSON.stringify(await Promise.all(JSON.parse(process.argv[2]!).map(openAndClose))));
