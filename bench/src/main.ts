import { GROUPS } from './groups/all.js';
import type { Verdict } from './harness/verdict.js';
import { RedisServer } from './harness/redis-server.js';
import { printHeading, printVerdicts } from './harness/report.js';
import { readSettings } from './harness/settings.js';

const settings = readSettings(Object.keys(GROUPS));
const redis = await RedisServer.start();

try {
  printHeading(settings, await redis.version());
  const verdicts: Verdict[] = [];
  for (const [name, group] of Object.entries(GROUPS)) {
    if (!settings.groups.includes(name)) continue;
    console.log(`\n## ${name}\n`);
    verdicts.push(...(await group({ name, redis, settings })));
    await redis.empty();
  }
  printVerdicts(verdicts, settings);
} finally {
  redis.stop();
}
