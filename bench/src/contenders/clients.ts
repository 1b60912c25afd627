/** A common browser's, since a session stores it. */
export const USER_AGENT =
  'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36';

/** Only ever a key or a header's value; nothing connects to it. */
export function addressOf(client: number): string {
  return `10.${(client >> 16) & 255}.${(client >> 8) & 255}.${client & 255}`;
}

export function phoneOf(client: number): string {
  return `+86${13_800_000_000 + client}`;
}

/** As long as a UUID, the longest kind of id in common use. */
export function userIdOf(client: number): string {
  return `00000000-0000-4000-8000-${`${client}`.padStart(12, '0')}`;
}

export function usernameOf(client: number): string {
  return `user${client}`;
}

export function perClient<Item>(clients: number, make: (client: number) => Item): Item[] {
  return Array.from({ length: clients }, (_, client) => make(client));
}

export function get(client: number, ...headers: string[]): string {
  return head('GET /', client, headers);
}

export function post(client: number, path: string, fields: object): string {
  const body = JSON.stringify(fields);
  return (
    head(`POST ${path}`, client, [
      'Content-Type: application/json',
      `Content-Length: ${Buffer.byteLength(body)}`,
    ]) + body
  );
}

function head(start: string, client: number, headers: string[]): string {
  const lines = [`${start} HTTP/1.1`, 'Host: 127.0.0.1', `X-Forwarded-For: ${addressOf(client)}`, ...headers];
  return `${lines.join('\r\n')}\r\n\r\n`;
}
