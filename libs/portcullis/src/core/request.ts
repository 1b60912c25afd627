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
  return textOfId(user?.id ?? user?.sub ?? user?.userId);
}

/** A user id that the host gave to a service. Anything else would quietly act on nobody. */
export function userIdIn(id: unknown): string {
  const text = textOfId(id);
  if (text === undefined) throw new Error('A user id must be text or a number');
  return text;
}

export function textOfId(id: unknown): string | undefined {
  const isUsable = (typeof id === 'string' && id !== '') || Number.isFinite(id) || typeof id === 'bigint';
  return isUsable ? String(id as string | number | bigint) : undefined;
}
