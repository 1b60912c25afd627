import { get, perClient } from '../clients.js';
import type { Setup, Work } from '../contender.js';
import { listen, route } from '../nest-app.js';

export async function start({ platform, clients }: Setup): Promise<Work> {
  const { port } = await listen({ controllers: [route()] }, platform);
  return { port, requests: perClient(clients, get), status: 200 };
}
