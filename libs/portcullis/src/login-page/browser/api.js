import { config, text } from './config.js';

const TIMEOUT_MS = 30_000;

/** A "no", with words for the user. */
export class Refusal extends Error {
  /** @param {{ message: string, code?: string, field?: string, retryAfter?: number, attemptsLeft?: number, challengeId?: string }} body */
  constructor({ message, code, field, retryAfter, attemptsLeft, challengeId }) {
    super(message);
    this.code = code;
    this.field = Object.keys(config.fields).find((name) => config.fields[name] === field);
    this.retryAfter = retryAfter;
    this.attemptsLeft = attemptsLeft;
    this.challengeId = challengeId;
  }
}

/**
 * Posts the fields, or gets the route if there are none. Empty fields are left out.
 * @template Answer
 * @param {string} route
 * @param {Record<string, string | boolean | undefined>} [fields]
 * @returns {Promise<Answer>}
 */
export async function call(route, fields) {
  const entries = Object.entries(fields ?? {}).filter(([, value]) => value !== '');
  const body = JSON.stringify(
    Object.fromEntries(entries.map(([name, value]) => [config.fields[name], value])),
  );
  const response = await fetch(config.base + route, {
    ...(fields && { method: 'POST', body }),
    headers: { 'content-type': 'application/json', 'accept-language': document.documentElement.lang },
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  const answer = await response?.json().catch(() => undefined);
  if (response?.ok) return answer;
  const isWorded = typeof answer?.message === 'string' && response?.status !== 500;
  throw new Refusal(isWorded ? answer : { message: text('page.failed') });
}
