import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { httpClient } from '../support/http-client.js';
import { LISTENING } from '../support/processes.js';
import { end, launch } from '../support/servers/server-process.js';
import { CHECKOUT, run } from './workshop.js';

const { devDependencies: ours } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));

const nest = (range: string, ...names: string[]) =>
  Object.fromEntries(
    ['common', 'core', 'platform-express', ...names].map((name) => [`@nestjs/${name}`, range]),
  );

/** Neither lists Passport: npm installs the peers. The first has none of the optional packages. */
export const KINDS = {
  'Nest 12 ESM': {
    type: 'module',
    dependencies: { ...nest('^12'), typescript: ours.typescript },
    compilerOptions: { module: 'nodenext' },
    sources: ['main.ts'],
  },
  'Nest 11 CommonJS': {
    type: 'commonjs',
    dependencies: { ...nest('^11', 'websockets', 'platform-socket.io'), typescript: '^5' },
    compilerOptions: { module: 'commonjs', esModuleInterop: true },
    sources: ['main.ts', 'gateway-main.ts'],
  },
};

export type EmptyApp = Awaited<ReturnType<typeof installApp>>;

/** Installs the package from `source` into a new app, and compiles the app. */
export async function installApp(folder: string, kind: keyof typeof KINDS, source: string) {
  const { type, dependencies, compilerOptions, sources } = KINDS[kind];
  const write = (name: string, value: object) => writeFileSync(join(folder, name), JSON.stringify(value));
  cpSync(new URL('app', import.meta.url), folder, { recursive: true });
  write('package.json', { type, dependencies: { ...dependencies, '@types/node': ours['@types/node'] } });
  write('tsconfig.json', {
    files: sources,
    compilerOptions: {
      ...compilerOptions,
      target: 'es2023',
      lib: ['es2023'],
      types: ['node'],
      strict: true,
      skipLibCheck: false,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    },
  });
  await run(folder, 'npm', 'install', source);
  const report = await run(folder, 'node', 'node_modules/typescript/bin/tsc').catch(String);
  const isOthers = (line: string) => /^node_modules\/(?!nestjs-portcullis\/)/.test(line);
  const typeErrors = report.split('\n').filter((line) => line.includes('error TS') && !isOthers(line));
  return { folder, typeErrors };
}

/** Call it within a test. Rejects with the app's output if it stops before it listens. */
export async function start({ folder }: EmptyApp, ...args: string[]) {
  const { child, output } = await launch(process.execPath, args, LISTENING, { cwd: folder });
  onTestFinished(() => end(child));
  return httpClient(LISTENING.exec(output())![1]!);
}
