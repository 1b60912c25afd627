/** What a client is shown or must compute: a picture as a data URI, or a proof-of-work challenge. */
export interface CaptchaPuzzle {
  image?: string;
  challenge?: object;
}

/** A captcha that this app makes itself. `CaptchaService` keeps a keyed hash of the answer, for one use. */
export interface CaptchaIssuer {
  /** `expiresIn` is in seconds. */
  create(): Promise<CaptchaPuzzle & { answer: string; expiresIn: number }>;
  /** Turns what a client sent into the form that `answer` has. Left out, the two must be equal as they are. */
  normalize?(captcha: string): string;
}

/** A captcha that another service makes, and that gives the client a token. */
export interface CaptchaVerifier {
  /** Must pass a token only once. A rejection answers 503 and its message is logged, so keep secrets out. */
  verify(token: string, client: { ip?: string }): Promise<boolean>;
}

export type CaptchaProvider = CaptchaIssuer | CaptchaVerifier;

export function isIssuer(provider: CaptchaProvider | undefined): provider is CaptchaIssuer {
  return provider !== undefined && 'create' in provider;
}
