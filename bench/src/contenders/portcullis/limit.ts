import { LimitsModule, RateLimit } from 'nestjs-portcullis';
import { HIGH_LIMIT, type Setup, type Work } from '../contender.js';
import { limited, listen, route } from '../nest-app.js';

export async function start(setup: Setup): Promise<Work> {
  // 'deny', so that a stalled Redis stops the run instead of passing for speed by counting in the process.
  const limit = RateLimit({ limit: setup.refused ? 1 : HIGH_LIMIT, window: '1h', onStoreError: 'deny' });
  const { port } = await listen(
    { imports: [LimitsModule.forRoot({ redis: setup.redisUrl })], controllers: [route(limit)] },
    setup.platform,
  );
  return limited(port, setup);
}
