import { asMeant } from '../core/typed-text.js';

/** A code as it is compared: `123 456`, `123-456` and full-width digits are all `123456`. */
export function plainCode(typed: string): string {
  return asMeant(typed)
    .replace(/[\s\p{Pd}]/gu, '')
    .toUpperCase();
}
