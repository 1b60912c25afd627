import { call } from './api.js';
import { text } from './config.js';
import { find } from './dom.js';
import { solve } from './proof-of-work.js';

/** @typedef {{ captchaId: string, expiresIn: number, image?: string, challenge?: import('./proof-of-work.js').Challenge }} Issued */

/** A captcha that the app makes itself: a picture to read, or work for the browser. */
export class IssuedCaptcha {
  #picture;
  #input;
  #work;
  #captchaId = '';
  #expiresAt = 0;
  /** @type {string | undefined} */
  #solution;

  /** @param {HTMLElement} box */
  constructor(box) {
    this.#picture = find(box, '.picture', HTMLElement);
    this.#input = find(box, 'input', HTMLInputElement);
    this.#work = find(box, '.work', HTMLElement);
  }

  /** @returns {Promise<void>} */
  async renew() {
    this.#input.value = '';
    /** @type {Issued} */
    const { captchaId, expiresIn, image, challenge } = await call('captcha');
    const expiresAt = Date.now() + expiresIn * 1000;
    this.#picture.hidden = !image;
    this.#work.hidden = !challenge;
    if (image) find(this.#picture, 'img', HTMLImageElement).src = image;
    if (challenge) {
      this.#showWork('working');
      this.#solution = await solve(challenge, expiresAt);
      this.#showWork('done');
    }
    this.#captchaId = captchaId;
    this.#expiresAt = expiresAt;
  }

  /** @returns {Promise<import('./captcha.js').Answer | undefined>} Undefined while the user has yet to answer. */
  async answer() {
    if (this.#solution && Date.now() > this.#expiresAt) await this.renew();
    const captcha = this.#solution ?? this.#input.value.trim();
    if (captcha) return { captchaId: this.#captchaId, captcha };
    this.#input.focus();
    return undefined;
  }

  /** @param {'working' | 'done'} state */
  #showWork(state) {
    this.#work.dataset.state = state;
    this.#work.textContent = text(`page.captcha_${state}`);
  }
}
