import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';
import { SendError, type CodeMessage, type CodeSender } from '../../libs/portcullis/src/codes/code-sender.js';

export const CODE = '048291';
export const CREDENTIAL = 'made-up-credential-of-the-tests';
/** What a careless provider writes into its error texts. */
export const ECHO = `could not send ${CODE} to +8613800138000 with ${CREDENTIAL}`;

export function message(changes: Partial<CodeMessage> = {}): CodeMessage {
  const base = {
    to: '+8613800138000',
    channel: 'sms',
    purpose: 'login',
    code: CODE,
    expiresIn: 300,
    locale: 'zh-CN',
  } as const;
  return {
    ...base,
    text: `验证码 ${CODE} & more\n\n@example.com #${CODE}`,
    subject: 'Your code',
    ...changes,
  };
}

export const noDeadline = () => new AbortController().signal;

export type Reply = (response: ServerResponse) => void;

export function reply(status: number, body: string | object, headers: Record<string, string> = {}): Reply {
  return (response) => {
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  };
}

/** A provider on loopback, for the length of one test. */
export async function standIn(answer: Reply) {
  // The SDKs must talk to nothing else.
  vi.stubEnv('http_proxy', '');
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
  const requests: { method?: string; url: URL; headers: IncomingHttpHeaders; body: string }[] = [];
  const server = createServer(async (request, response) => {
    const { method, headers } = request;
    requests.push({
      method,
      headers,
      url: new URL(request.url!, 'http://127.0.0.1'),
      body: await text(request),
    });
    answer(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => new Promise<void>((resolve) => server.close(() => resolve()).closeAllConnections());
  onTestFinished(close);
  return { host: `127.0.0.1:${(server.address() as AddressInfo).port}`, requests, close };
}

/** The error of a send that must fail, after checking that neither it nor any output gives a secret away. */
export async function failureOf(sender: CodeSender, sent = message(), signal = noDeadline()) {
  const outputs = [
    ...(['log', 'info', 'warn', 'error', 'debug'] as const).map((level) => vi.spyOn(console, level)),
    vi.spyOn(process.stdout, 'write'),
    vi.spyOn(process.stderr, 'write'),
  ];
  const error = await sender.send(sent, signal).catch((thrown: unknown) => thrown);
  const written = outputs.map((output) => output.mock.calls);
  const shown = inspect([error, sender, written], { depth: null, showHidden: true });
  for (const output of outputs) output.mockRestore();

  expect(error).toBeInstanceOf(SendError);
  expect(error).not.toHaveProperty('cause');
  for (const secret of [sent.code, CREDENTIAL, sent.to.slice(1)]) expect(shown).not.toContain(secret);
  return error as SendError;
}
