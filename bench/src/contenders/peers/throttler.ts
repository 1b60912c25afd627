import { ThrottlerStorageRedisService } from '@nest-lab/throttler-storage-redis';
import { UseGuards } from '@nestjs/common';
import { hours, ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import { HIGH_LIMIT, type Setup, type Work } from '../contender.js';
import { limited, listen, route } from '../nest-app.js';

export async function start(setup: Setup): Promise<Work> {
  const throttler = ThrottlerModule.forRoot({
    throttlers: [{ limit: setup.refused ? 1 : HIGH_LIMIT, ttl: hours(1) }],
    storage: new ThrottlerStorageRedisService(setup.redisUrl),
  });
  const { port } = await listen(
    { imports: [throttler], controllers: [route(UseGuards(ThrottlerGuard))] },
    setup.platform,
  );
  return limited(port, setup);
}
