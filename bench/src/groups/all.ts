import type { Bench } from '../harness/race.js';
import type { Verdict } from '../harness/verdict.js';
import { codes } from './codes.js';
import { consume } from './consume.js';
import { growth } from './growth.js';
import { guard } from './guard.js';
import { limitOnExpress, limitOnFastify } from './limit.js';
import { memory } from './memory.js';
import { password } from './password.js';

/** Each group measures its contenders side by side, prints their figures and judges its targets. */
export const GROUPS: Record<string, (bench: Bench) => Promise<Verdict[]>> = {
  consume,
  'limit-express': limitOnExpress,
  'limit-fastify': limitOnFastify,
  guard,
  password,
  codes,
  memory,
  growth,
};
