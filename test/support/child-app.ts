import 'reflect-metadata';
import type { ModuleMetadata } from '@nestjs/common';
import type { StoreOptions } from '../../libs/portcullis/src/store/store.options.js';
import { listen, type AppOptions, type Platform } from './listen.js';
import { optionsAt } from './store-address.js';

// What the entry file of a `startProcess` app imports, first of all. Such a file cannot import vitest.
//
//   await serve({ imports: [LimitsModule.forRoot({ ...storeOptions })], controllers: [Coupons] });

const { address, ...plain } = JSON.parse(process.env.STORE_OPTIONS ?? '{}');

/** The options that the test gave to `startProcess`. */
export const storeOptions: StoreOptions = { ...plain, ...(address && optionsAt(address)) };

export async function serve(metadata: ModuleMetadata, options?: AppOptions) {
  // The pipe closes when the test's process ends, however it ends.
  process.stdin.on('end', () => process.exit()).resume();
  const { nest, url } = await listen((process.env.PLATFORM ?? 'express') as Platform, metadata, options);
  process.stdout.write(`Listening on ${url}\n`);
  return nest;
}
