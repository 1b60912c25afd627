export interface RequestOptions {
  /** Sent as a bearer token. */
  token?: string;
  headers?: Record<string, string>;
  /** Sent as `X-Forwarded-For`. */
  from?: string;
  /** Encodes the body as a form, not as JSON. */
  form?: boolean;
  signal?: AbortSignal;
}

export interface Answer {
  status: number;
  /** Parsed when it is JSON, otherwise the text; undefined when empty. */
  body: any;
  headers: Headers;
}

export type HttpClient = ReturnType<typeof httpClient>;

export function httpClient(url: string) {
  async function send(
    method: string,
    path: string,
    body: any,
    options: RequestOptions = {},
  ): Promise<Answer> {
    const headers = new Headers(options.headers);
    if (options.token !== undefined) headers.set('authorization', `Bearer ${options.token}`);
    if (options.from !== undefined) headers.set('x-forwarded-for', options.from);
    if (body !== undefined && !options.form && !headers.has('content-type')) {
      headers.set('content-type', 'application/json');
    }
    const response = await fetch(url + path, {
      method,
      headers,
      body: options.form ? new URLSearchParams(body) : JSON.stringify(body),
      redirect: 'manual',
      signal: options.signal,
    });
    const text = await response.text();
    const isJson = text && response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      body: isJson ? JSON.parse(text) : text || undefined,
      headers: response.headers,
    };
  }

  return {
    url,
    send,
    get: (path: string, options?: RequestOptions) => send('GET', path, undefined, options),
    post: (path: string, body?: unknown, options?: RequestOptions) => send('POST', path, body, options),
    delete: (path: string, options?: RequestOptions) => send('DELETE', path, undefined, options),
  };
}

/** Makes `count` calls at once. */
export function times<Result>(count: number, call: (index: number) => Result | Promise<Result>) {
  return Promise.all(Array.from({ length: count }, async (_, index) => call(index)));
}

/** How often each value occurs: `tally([401, 429, 429])` is `{ 401: 1, 429: 2 }`. */
export function tally(values: unknown[]) {
  const counts: Record<string, number> = {};
  for (const value of values) counts[String(value)] = (counts[String(value)] ?? 0) + 1;
  return counts;
}
