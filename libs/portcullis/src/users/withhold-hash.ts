import { inspect } from 'node:util';

/** A database may quote only the start of a long value. */
const TELLING_LENGTH = 16;

/**
 * Does `write`, and keeps the hash out of its error: ORMs quote a failed query's parameters, and Nest logs
 * the error whole. An error that does not hold the hash passes as it is.
 */
export async function withholding<Result>(
  hash: string | undefined,
  label: string,
  write: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await write();
  } catch (error) {
    const start = hash?.slice(0, TELLING_LENGTH);
    if (!start || !inspect(error, { depth: 6, maxStringLength: null }).includes(start)) throw error;
    const reasons = [error, (error as Error).cause]
      .filter((each) => each instanceof Error)
      .map(({ message }) => message.split(start, 1)[0]);
    throw new Error(`${label} failed (the password hash is withheld): ${reasons.join('; ')}`);
  }
}
