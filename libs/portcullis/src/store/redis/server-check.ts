import { Logger } from '@nestjs/common';
import { isCluster, type RedisClient } from './redis-client.js';

/** Says once what about the server would undo our guarantees. `INFO` is read, since hosted Redis often bars `CONFIG`. */
export async function warnOfServerSettings(client: RedisClient): Promise<void> {
  const servers = isCluster(client) ? client.nodes('master') : [client];
  const reports = await Promise.all(servers.map((server) => server.info().catch(() => '')));
  const logger = new Logger('Portcullis');
  for (const warning of new Set(reports.flatMap(warningsIn))) logger.warn(warning);
}

function warningsIn(report: string): string[] {
  const read = (name: string): string => new RegExp(`^${name}:(.*?)\r?$`, 'm').exec(report)?.[1] ?? '';
  const warnings: string[] = [];
  if (parseInt(read('redis_version')) < 7) {
    warnings.push(
      `Redis ${read('redis_version')} is too old, and every call to it will fail; use 7.0 or later.`,
    );
  }
  if (Number(read('maxmemory')) > 0 && read('maxmemory_policy') !== 'noeviction') {
    warnings.push(
      `Redis may evict locks, counts and sessions, because its maxmemory-policy is ${read('maxmemory_policy')}; ` +
        'set it to noeviction.',
    );
  }
  return warnings;
}
