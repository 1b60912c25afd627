import { outcome, type AuthApp } from '../support/auth-app.js';
import type { RequestOptions } from '../support/http-client.js';

export const WRONG = 'not the password';
export const FIVE_WRONG = Array(5).fill('invalid_credentials');

/** Makes `count` calls, one after another, and gives their results. */
export async function inTurn<Result>(count: number, call: (index: number) => Promise<Result>) {
  const results: Result[] = [];
  for (let index = 0; index < count; index++) results.push(await call(index));
  return results;
}

/** The outcomes of `count` wrong passwords, one after another. */
export function guess(
  app: AuthApp,
  count: number,
  name = 'ann',
  more: object = {},
  request?: RequestOptions,
) {
  return inTurn(count, async () => outcome(await app.signIn(name, WRONG, more, request)));
}

/** Holds the next call of a method, before it runs, until the test lets it go on. */
export function holdNext(owner: any, method: string) {
  const original = owner[method];
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const reached = new Promise<void>((resolve) => {
    owner[method] = async (...args: unknown[]) => {
      owner[method] = original;
      resolve();
      await released;
      return original.apply(owner, args);
    };
  });
  return { reached, release };
}
