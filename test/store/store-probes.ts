import { Logger } from '@nestjs/common';
import { onTestFinished, vi } from 'vitest';
import type { StoreClient } from '../../libs/portcullis/src/store/store-client.js';
import { until } from '../support/servers/server-process.js';
import { peek } from '../support/twins.js';
import { increment } from './counter.operations.js';

const FOR_AN_HOUR = { ttl: 3_600_000 };

export const UNAVAILABLE = { code: 'store_unavailable', status: 503 };

export async function count(store: StoreClient, name = 'a') {
  return (await store.run(increment, store.key('rate', name), FOR_AN_HOUR))[0];
}

export async function counted(store: StoreClient, name = 'a') {
  return Number((await store.run(peek, store.key('rate', name), {}))[0] ?? 0);
}

export function working(store: StoreClient) {
  return until('the store works', () => count(store, 'probe'));
}

/** Closes a server when the test ends. */
export async function owned<Server extends { close(): unknown }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(async () => {
    await server.close();
  });
  return server;
}

/** The lines logged at a level from now until the test ends. */
export function logged(level: 'error' | 'warn') {
  const lines: string[] = [];
  const spy = vi.spyOn(Logger.prototype, level).mockImplementation((line) => void lines.push(line));
  onTestFinished(() => spy.mockRestore());
  return lines;
}
