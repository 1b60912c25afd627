import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

export type FaultyProxy = Awaited<ReturnType<typeof startProxy>>;

/** Stands between an app and one of the tests' own servers, and fails as a network does. */
export async function startProxy(serverUrl: string) {
  const target = new URL(serverUrl);
  const sockets = new Set<Socket>();
  let held: (() => void)[] | undefined;
  let holdFrom: RegExp | undefined;
  let repliesToDrop = 0;
  let isCut = false;

  const inOrder = (step: () => void) => (held ? held.push(step) : step());
  const server = createServer({ noDelay: true }, (client) => {
    if (isCut) return void client.destroy();
    const upstream = connect({ port: Number(target.port || 5432), host: target.hostname, noDelay: true });
    for (const socket of [client, upstream]) {
      sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    }
    client.on('data', (data) => {
      if (holdFrom?.test(data.toString())) held ??= [];
      inOrder(() => upstream.write(data));
    });
    client.on('close', () => inOrder(() => upstream.end()));
    upstream.on('data', (data) => (repliesToDrop > 0 ? repliesToDrop-- : client.write(data)));
    upstream.on('close', () => client.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = Object.assign(new URL(serverUrl), {
    host: `127.0.0.1:${(server.address() as AddressInfo).port}`,
  });

  function cut() {
    isCut = true;
    for (const socket of sockets) socket.destroy();
  }

  return {
    url: url.href,
    dropNextReply: () => repliesToDrop++,
    isDropping: () => repliesToDrop > 0,
    /** Delays all that is sent, from the first packet that matches. It arrives even if the sender hangs up. */
    hold: (from = /^/) => void (holdFrom = from),
    /** Breaks every connection, and each new one. */
    cut,
    mend() {
      const steps = held ?? [];
      [held, holdFrom, isCut] = [undefined, undefined, false];
      for (const step of steps) step();
    },
    close() {
      cut();
      server.close();
    },
  };
}
