import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createClient, type Client } from '@libsql/client';
import type { OnApplicationShutdown } from '@nestjs/common';
import { drizzle, type LibSQLDatabase } from 'drizzle-orm/libsql';
import { CREATE_TABLES } from './schema.js';

/** How long to wait when another process of this app is writing. */
const BUSY_TIMEOUT_MS = 5000;

export class Database implements OnApplicationShutdown {
  readonly orm: LibSQLDatabase;

  constructor(private readonly client: Client) {
    this.orm = drizzle(client);
  }

  static async open(file: string): Promise<Database> {
    mkdirSync(dirname(file), { recursive: true });
    const client = createClient({ url: pathToFileURL(file).href, timeout: BUSY_TIMEOUT_MS });
    await client.executeMultiple(`PRAGMA journal_mode = WAL; ${CREATE_TABLES}`);
    return new Database(client);
  }

  onApplicationShutdown(): void {
    this.client.close();
  }
}
