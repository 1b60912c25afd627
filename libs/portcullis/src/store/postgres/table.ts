import type { Entry } from '../store.js';
import type { Query } from './postgres-pool.js';

/** A key's row, expired or not, and the database's time when it was read. */
export interface Reading {
  entry: Entry | undefined;
  serverTime: number;
}

const NOW = 'floor(extract(epoch FROM clock_timestamp()) * 1000)::bigint';

// Whatever the host's default is, a statement must see what was committed while it waited for a lock.
const BEGIN = 'BEGIN ISOLATION LEVEL READ COMMITTED';

/**
 * All of the SQL. Statements travel several to a round trip, where PostgreSQL takes no parameters, so every
 * text goes as hex digits. Each transaction sets its own timeouts and leaves the connection as it found it.
 */
export class Table {
  readonly definition: string;
  private readonly name: string;

  /** `path` is `table` or `schema.table`, of word characters only. */
  constructor(path: string) {
    const parts = path.split('.');
    this.name = parts.map((part) => `"${part}"`).join('.');
    this.definition = [
      `CREATE TABLE IF NOT EXISTS ${this.name} (`,
      '  key text COLLATE "C" PRIMARY KEY,',
      '  value bytea NOT NULL,',
      '  expires_at bigint NOT NULL',
      ');',
      `CREATE INDEX IF NOT EXISTS "${parts.at(-1)}_expiry" ON ${this.name} (expires_at);`,
    ].join('\n');
  }

  /** Under a lock, because two `CREATE TABLE IF NOT EXISTS` at once can collide. */
  async create(query: Query, withinMs: number): Promise<void> {
    await query(`${begin(withinMs)}; ${lock(this.name)}; ${this.definition} COMMIT`);
  }

  read(query: Query, key: string, withinMs: number): Promise<Reading> {
    return readingFrom(query(`${begin(withinMs)}; ${this.select(key)}; COMMIT`));
  }

  /** Opens the transaction that `commit` ends. The lock is on the key's name, so it covers a missing row too. */
  lockAndRead(query: Query, key: string, withinMs: number): Promise<Reading> {
    return readingFrom(
      query(`${begin(withinMs)};
        SET LOCAL idle_in_transaction_session_timeout = ${withinMs};
        ${lock(key)};
        ${this.select(key)}`),
    );
  }

  /** Writes the entry, or deletes the key if there is none. Past `deadline`, in the database's time, does neither. */
  async commit(query: Query, key: string, entry: Entry | undefined, deadline: number): Promise<void> {
    const write = entry
      ? `INSERT INTO ${this.name} (key, value, expires_at)
         SELECT ${text(key)}, ${bytes(entry.value)}, ${Math.floor(entry.expiresAt)} FROM timely
         ON CONFLICT (key) DO UPDATE SET value = excluded.value, expires_at = excluded.expires_at`
      : `DELETE FROM ${this.name} USING timely WHERE key = ${text(key)}`;
    const [row] = await query<{ timely?: string }>(`
      SELECT set_config('statement_timeout', greatest(1, ${deadline} - ${NOW})::text, true);
      WITH timely AS MATERIALIZED (SELECT 'yes'::text AS timely WHERE ${NOW} <= ${deadline}),
        written AS (${write})
      SELECT timely FROM timely;
      COMMIT`);
    if (!row?.timely) throw new Error('PostgreSQL got the call after its deadline');
  }

  /** Deletes up to `limit` expired rows, passing over those in use, and gives their number. */
  async sweep(query: Query, limit: number, withinMs: number): Promise<number> {
    const rows = await query(`${begin(withinMs)};
      DELETE FROM ${this.name} WHERE key = ANY (ARRAY(
        SELECT key FROM ${this.name} WHERE expires_at <= (SELECT ${NOW})
        ORDER BY expires_at LIMIT ${limit} FOR UPDATE SKIP LOCKED
      )) RETURNING 1;
      COMMIT`);
    return rows.length;
  }

  // Every column comes as text, since the host may have changed how `pg` parses other types.
  private select(key: string): string {
    return `SELECT encode(value, 'hex') AS value, expires_at::text, ${NOW}::text AS now
      FROM (SELECT) AS always LEFT JOIN ${this.name} ON key = ${text(key)}`;
  }
}

async function readingFrom(
  rows: Promise<{ value: string | null; expires_at: string | null; now: string }[]>,
): Promise<Reading> {
  const [row] = await rows;
  if (!row) throw new Error('PostgreSQL gave no row');
  const entry =
    row.value === null
      ? undefined
      : { value: Buffer.from(row.value, 'hex').toString(), expiresAt: Number(row.expires_at) };
  return { entry, serverTime: Number(row.now) };
}

const begin = (withinMs: number): string => `${BEGIN}; SET LOCAL statement_timeout = ${withinMs}`;
const lock = (name: string): string => `SELECT pg_advisory_xact_lock(hashtextextended(${text(name)}, 0))`;
const bytes = (value: string): string => `decode('${Buffer.from(value).toString('hex')}', 'hex')`;
const text = (value: string): string => `convert_from(${bytes(value)}, 'UTF8')`;
