import { get, perClient } from '../clients.js';
import type { Setup, Work } from '../contender.js';
import { route } from '../nest-app.js';
import { listenWithPortcullis } from './app.js';

/** The bare route, in an app that imports our module. */
export async function start(setup: Setup): Promise<Work> {
  const { port } = await listenWithPortcullis(setup, {}, [route()]);
  return { port, requests: perClient(setup.clients, get), status: 200 };
}
