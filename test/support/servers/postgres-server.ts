import { execFile, execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { installed } from '../installed.js';
import { end, launch, onFreePort } from './server-process.js';

const DEBIAN_HOME = '/usr/lib/postgresql';

export function findPostgres() {
  const versions = existsSync(DEBIAN_HOME) ? readdirSync(DEBIAN_HOME).reverse() : [];
  const folders = versions.map((version) => join(DEBIAN_HOME, version, 'bin'));
  return installed(['initdb'], 'the tests on PostgreSQL', folders);
}

/** A real PostgreSQL on loopback, with a database folder of its own. */
export async function startPostgres(initdb: string) {
  const folder = mkdtempSync(join(tmpdir(), 'portcullis-postgres-'));
  const user = unprivilegedUser();
  if (user) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder };
  const init = ['-D', folder, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'];
  await promisify(execFile)(initdb, init, options);

  return onFreePort(async (port) => {
    const postgres = join(dirname(realpathSync(initdb)), 'postgres');
    const args = ['-D', folder, '-h', '127.0.0.1', '-p', `${port}`, '-k', '', '-F', '-N', '300'];
    const { child } = await launch(postgres, args, /ready to accept connections/, options);
    return {
      url: `postgres://postgres@127.0.0.1:${port}/postgres`,
      async close() {
        await end(child, 'SIGQUIT');
        rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
      },
    };
  });
}

/** PostgreSQL refuses to run as root. */
function unprivilegedUser() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}
