import { once } from 'node:events';
import type { INestApplication } from '@nestjs/common';
import { WsAdapter } from '@nestjs/platform-ws';
import { io } from 'socket.io-client';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

export interface Opening {
  token?: string;
  headers?: Record<string, string>;
}

/** Sends the messages at once. Gives each answer's text, or its exception's code or message. */
type Say = (...messages: string[]) => Promise<string[]>;

interface SocketKind {
  name: string;
  configure?(app: INestApplication): unknown;
  connect(url: string, opening?: Opening): Promise<Say>;
}

function conversation(send: (event: string) => void, listen: (hear: (data: any) => void) => void): Say {
  const waiting: ((text: string) => void)[] = [];
  listen((data) => waiting.shift()?.(data.code ?? data.message ?? data));
  return (...messages) =>
    Promise.all(
      messages.map((message) => {
        send(message);
        return new Promise<string>((resolve) => waiting.push(resolve));
      }),
    );
}

function socketIo(transport: 'websocket' | 'polling'): SocketKind {
  return {
    name: `socket.io over ${transport}`,
    async connect(url, { token, headers } = {}) {
      const options = { transports: [transport], auth: { token }, extraHeaders: headers };
      const socket = io(url, { ...options, reconnection: false, forceNew: true });
      onTestFinished(() => void socket.close());
      return conversation(
        (event) => socket.emit(event),
        (hear) => socket.onAny((_event, data) => hear(data)),
      );
    },
  };
}

export const ws: SocketKind = {
  name: 'ws',
  configure: (app) => app.useWebSocketAdapter(new WsAdapter(app)),
  async connect(url, { token, headers } = {}) {
    const socket = new WebSocket(url, {
      headers: { ...headers, ...(token && { authorization: `Bearer ${token}` }) },
    });
    onTestFinished(() => socket.terminate());
    await once(socket, 'open');
    return conversation(
      (event) => socket.send(JSON.stringify({ event })),
      (hear) => socket.on('message', (text: Buffer) => hear(JSON.parse(text.toString()).data)),
    );
  },
};

export const socketKinds = [socketIo('websocket'), socketIo('polling'), ws];
