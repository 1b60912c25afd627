import { Refusal } from './api.js';
import { Captcha } from './captcha.js';
import { text } from './config.js';
import { Countdown } from './countdown.js';
import { find } from './dom.js';

/** @type {Record<string, string>} The input to correct, by error code. */
const INPUT_AT_FAULT = {
  invalid_credentials: 'password',
  weak_password: 'password',
  invalid_phone: 'to',
  invalid_email: 'to',
  destination_not_allowed: 'to',
  code_invalid: 'code',
  code_expired: 'code',
  code_attempts_exceeded: 'code',
  captcha_invalid: 'captcha',
};

/** What all forms share: one request at a time, a notice, the time left on a lock, and the captcha. */
export class Form {
  #notice;
  #submit;
  #wait = new Countdown((time) => this.#showWait(time));

  /** @param {HTMLFormElement} element */
  constructor(element) {
    this.element = element;
    this.#notice = find(element, '.notice', HTMLElement);
    this.#submit = find(element, '[type=submit]', HTMLButtonElement);
    const box = element.querySelector('.captcha');
    this.captcha = box instanceof HTMLElement ? new Captcha(box, (error) => this.#refuse(error)) : undefined;
    element.addEventListener('input', ({ target }) => {
      if (!(target instanceof HTMLInputElement)) return;
      target.removeAttribute('aria-invalid');
      // A lock is on one account, and the user may now be typing another.
      if (['username', 'to'].includes(target.name)) this.#wait.stop();
    });
  }

  /**
   * @param {string} name
   * @returns {HTMLInputElement}
   */
  input(name) {
    return find(this.element, `[name=${name}]`, HTMLInputElement);
  }

  /**
   * @param {string} name
   * @returns {string | undefined} Undefined if this app's form has no such input.
   */
  value(name) {
    return this.element.elements.namedItem(name) ? this.input(name).value : undefined;
  }

  /** @param {() => Promise<void>} work */
  onSubmit(work) {
    this.element.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.run(work, this.#submit);
    });
  }

  /**
   * @param {() => Promise<void>} work
   * @param {HTMLButtonElement} button Shows that the work goes on.
   * @returns {Promise<void>}
   */
  async run(work, button) {
    if (this.element.querySelector('.busy')) return;
    button.classList.add('busy');
    this.#wait.stop();
    this.tell('');
    try {
      await work();
    } catch (error) {
      this.#refuse(error instanceof Refusal ? error : new Refusal({ message: text('page.failed') }));
    } finally {
      button.classList.remove('busy');
    }
  }

  /**
   * @template Result
   * @param {(answer: import('./captcha.js').Answer) => Promise<Result>} send
   * @returns {Promise<Result>}
   */
  withCaptcha(send) {
    return this.captcha ? this.captcha.guard(send) : send({});
  }

  /**
   * @param {string} message
   * @param {'news' | 'error'} [kind]
   */
  tell(message, kind = 'news') {
    this.#notice.dataset.kind = message && kind;
    find(this.#notice, '[role=alert]', HTMLElement).textContent = message;
  }

  /** Forgets a lock that a reset has lifted. */
  unlock() {
    this.#wait.stop();
  }

  /** @param {Refusal} refusal */
  #refuse({ message, code = '', field, retryAfter, attemptsLeft }) {
    const attempts = attemptsLeft ? ` ${text('page.attempts_left', { count: attemptsLeft })}` : '';
    this.tell(message + attempts, 'error');
    if (retryAfter) this.#wait.start(retryAfter);
    const input = this.element.elements.namedItem(field ?? INPUT_AT_FAULT[code] ?? '');
    if (!(input instanceof HTMLInputElement)) return;
    input.setAttribute('aria-invalid', 'true');
    input.focus();
    input.select();
  }

  /** @param {string | undefined} time */
  #showWait(time) {
    find(this.#notice, '[role=timer]', HTMLElement).textContent = time
      ? text('page.time_left', { time })
      : '';
    this.#submit.disabled = time !== undefined;
    if (!time) this.tell('');
  }
}
