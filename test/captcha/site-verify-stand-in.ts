import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export type Respond = (response: ServerResponse, form: Record<string, string>) => unknown;

export function json(body: unknown, status = 200): Respond {
  return (response) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

/** A loopback server in the place of a hosted provider. It closes when the test ends. */
export async function startStandIn(respond: Respond) {
  const forms: Record<string, string>[] = [];
  const server = createServer(async (request, response) => {
    forms.push(Object.fromEntries(new URLSearchParams(await text(request))));
    respond(response, forms.at(-1)!);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { forms, verifyUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}/siteverify` };
}

/** Passes each token once, as the real services do. */
export function passingOnce(answer: object = {}): Respond {
  const seen = new Set<string>();
  return (response, form) => {
    const isNew = seen.size < seen.add(form.response!).size;
    json(isNew ? { success: true, ...answer } : { success: false, 'error-codes': ['timeout-or-duplicate'] })(
      response,
      form,
    );
  };
}
