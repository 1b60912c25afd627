/** What the login page needs to show a hosted provider's widget. */
export interface CaptchaWidget {
  /** The global that the provider's script defines. */
  api: 'turnstile' | 'hcaptcha' | 'grecaptcha';
  script: string;
  /** Where the script and its frames load from, for the Content-Security-Policy. */
  sources: string[];
  siteKey: string | undefined;
  action?: string;
  /** It shows nothing, and gives a token when asked. */
  invisible?: boolean;
}
