import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

/**
 * The path of a program that a suite needs. When it is missing, the suite should skip, and this says so;
 * under CI=true it throws instead.
 */
export function installed(names: string[], suite: string, moreFolders: string[] = []): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...moreFolders];
  const path = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isExecutable);
  if (path) return path;
  if (process.env.CI === 'true')
    throw new Error(`${names[0]} is not installed, and CI needs it for ${suite}`);
  process.stderr.write(`SKIPPED ${suite}: ${names[0]} is not installed\n`);
  return undefined;
}

function isExecutable(path: string) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
