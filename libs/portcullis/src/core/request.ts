import type { IncomingHttpHeaders } from 'node:http';

/** What Express, Fastify and node:http requests have in common. At run time it is the adapter's own object. */
export interface AuthRequest {
  headers: IncomingHttpHeaders;
  method?: string;
  url?: string;
  originalUrl?: string;
  ip?: string;
  host?: string;
  protocol?: string;
  body?: Record<string, unknown>;
  params?: Record<string, unknown>;
  query?: Record<string, unknown>;
  user?: unknown;
}

/** The id of whomever a guard, ours or the host's, has put on the request. */
export function userIdOf(request: AuthRequest | undefined): string | undefined {
  const user = request?.user as { id?: unknown; sub?: unknown; userId?: unknown } | null | undefined;
  const id = user?.id ?? user?.sub ?? user?.userId;
  const isUsable = (typeof id === 'string' && id !== '') || typeof id === 'number' || typeof id === 'bigint';
  return isUsable ? String(id) : undefined;
}
