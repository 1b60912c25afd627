import { setImmediate } from 'node:timers/promises';
import { UseGuards } from '@nestjs/common';
import { get, perClient } from '../clients.js';
import type { Setup, Work } from '../contender.js';
import { listen, route } from '../nest-app.js';

export async function start({ platform, clients, waitsATurn }: Setup): Promise<Work> {
  const decorators = waitsATurn ? [UseGuards({ canActivate: () => setImmediate(true) })] : [];
  const { port } = await listen({ controllers: [route(...decorators)] }, platform);
  return { port, requests: perClient(clients, get), status: 200 };
}
