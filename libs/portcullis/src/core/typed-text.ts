/** Text as its writer meant it: full-width forms made plain, and no invisible marks or outer spaces. */
export function asMeant(typed: string): string {
  return typed
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .trim();
}
