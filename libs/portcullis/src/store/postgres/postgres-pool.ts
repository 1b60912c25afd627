/** A `Pool` of the `pg` package, known by its shape so that this package does not depend on `pg`. */
export interface PostgresPool {
  readonly options?: { max?: number };
  connect(): Promise<PostgresClient>;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

export interface PostgresClient {
  query(sql: string): Promise<unknown>;
  release(destroy?: boolean): void;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

/** Runs several statements in one round trip, and gives the rows of the last one that has any. */
export type Query = <Row>(sql: string) => Promise<Row[]>;

/** Lends `work` a connection. One that failed or was abandoned is closed, which rolls its transaction back. */
export async function withConnection<Result>(
  pool: PostgresPool,
  signal: AbortSignal,
  work: (query: Query) => Promise<Result>,
): Promise<Result> {
  const client = await pool.connect();
  if (signal.aborted) {
    client.release();
    throw signal.reason;
  }

  let abandon = (): void => {};
  const abandoned = new Promise<never>((_, reject) => (abandon = () => reject(signal.reason)));
  signal.addEventListener('abort', abandon);
  // A lent connection that breaks emits an error, which would end the process if nobody listened.
  const ignore = (): void => {};
  client.on('error', ignore);
  try {
    const result = await Promise.race([work(queryOn(client, signal)), abandoned]);
    client.off('error', ignore);
    client.release();
    return result;
  } catch (error) {
    client.release(true);
    throw error;
  } finally {
    signal.removeEventListener('abort', abandon);
  }
}

function queryOn(client: PostgresClient, signal: AbortSignal): Query {
  return async <Row>(sql: string) => {
    signal.throwIfAborted();
    const results = [await client.query(sql)].flat() as { rows: Row[] }[];
    return results.findLast(({ rows }) => rows.length > 0)?.rows ?? [];
  };
}
