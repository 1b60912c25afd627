import { find } from './dom.js';

/**
 * @typedef {object} Api What the scripts of Turnstile, hCaptcha and reCAPTCHA have in common.
 * @property {(container: HTMLElement, options: object) => unknown} render
 * @property {(id: unknown) => void} reset
 * @property {(id: unknown) => string | undefined} getResponse
 * @property {(siteKey: string, options: { action: string }) => Promise<string>} execute
 */

const LOAD_TIMEOUT_MS = 20_000;

/** @type {Promise<Api> | undefined} */
let loading;

/** A provider's widget. Its script loads only once a captcha is demanded, so most users never meet the provider. */
export class HostedCaptcha {
  #container;
  #widget;
  /** @type {unknown} */
  #id;

  /**
   * @param {HTMLElement} box
   * @param {import('./config.js').Widget} widget
   */
  constructor(box, widget) {
    this.#container = find(box, '.widget', HTMLElement);
    this.#widget = widget;
  }

  /** @returns {Promise<void>} */
  async renew() {
    const api = await load(this.#widget);
    const { siteKey, action, invisible } = this.#widget;
    if (invisible) return;
    const theme = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
    if (this.#id === undefined)
      this.#id = api.render(this.#container, { sitekey: siteKey, theme, ...(action && { action }) });
    else api.reset(this.#id);
  }

  /** @returns {Promise<import('./captcha.js').Answer | undefined>} Undefined while the user has yet to answer. */
  async answer() {
    const api = await load(this.#widget);
    const { siteKey, action = 'login', invisible } = this.#widget;
    const captcha = invisible ? await api.execute(siteKey, { action }) : api.getResponse(this.#id);
    return captcha ? { captcha } : undefined;
  }
}

/**
 * @param {import('./config.js').Widget} widget
 * @returns {Promise<Api>}
 */
function load({ api, script: address }) {
  loading ??= new Promise((resolve, reject) => {
    Reflect.set(window, 'portcullisCaptchaReady', () => resolve(Reflect.get(window, api)));
    const script = document.createElement('script');
    // The provider's script hands the nonce on to what it loads in turn.
    script.setAttribute('nonce', find(document, 'script[nonce]', HTMLScriptElement).nonce ?? '');
    script.src = `${address}&onload=portcullisCaptchaReady`;
    script.addEventListener('error', reject);
    setTimeout(reject, LOAD_TIMEOUT_MS);
    document.head.append(script);
  }).catch(() => {
    loading = undefined;
    throw new Error('The captcha provider did not load');
  });
  return loading;
}
