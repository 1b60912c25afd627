import { html, type Html } from './html.js';
import type { PageTextKey } from './page-texts.js';

export type Translate = (key: PageTextKey, values?: Record<string, string>) => string;

interface Field {
  name: string;
  label: string;
  autocomplete: string;
  type?: 'text' | 'tel' | 'password';
  inputmode?: 'text' | 'tel' | 'email' | 'numeric';
  optional?: boolean;
  /** A button in or beside the input. */
  control?: Html;
}

const EYE = html`<svg viewBox="0 0 24 24" aria-hidden="true">
  <path d="M2 12q4-7 10-7t10 7q-4 7-10 7T2 12z" />
  <circle cx="12" cy="12" r="3" />
  <path class="slash" d="M4 20 20 4" />
</svg>`;

/** The inputs of one form. Its name keeps their ids apart from those of the other forms. */
export class FormFields {
  constructor(
    private readonly form: string,
    private readonly t: Translate,
  ) {}

  input({ name, label, autocomplete, type = 'text', inputmode = 'text', optional, control }: Field): Html {
    const id = `${this.form}-${name}`;
    return html`<div class="field">
      <label for="${id}">${optional ? this.t('page.optional', { label }) : label}</label>
      <div class="control">
        <input
          id="${id}"
          name="${name}"
          type="${type}"
          inputmode="${inputmode}"
          autocomplete="${autocomplete}"
          autocapitalize="none"
          spellcheck="false"
          ${!optional && html`required`}
        />
        ${control}
      </div>
    </div>`;
  }

  password(field: Pick<Field, 'label' | 'autocomplete' | 'optional'>): Html {
    const control = html`<button
      type="button"
      class="reveal"
      aria-pressed="false"
      aria-label="${this.t('page.show_password')}"
    >
      ${EYE}
    </button>`;
    return this.input({ ...field, name: 'password', type: 'password', control });
  }

  code({ numeric }: { numeric: boolean }): Html {
    return this.input({
      name: 'code',
      label: this.t('page.code'),
      autocomplete: 'one-time-code',
      inputmode: numeric ? 'numeric' : 'text',
      control: html`<button type="button" class="secondary send">${this.t('page.send_code')}</button>`,
    });
  }

  /** Hidden until a captcha is demanded; the script then shows the part that the provider needs. */
  captcha({ numeric }: { numeric: boolean }): Html {
    const id = `${this.form}-captcha`;
    return html`<div class="captcha" hidden>
      <div class="field picture" hidden>
        <div class="row">
          <label for="${id}">${this.t('page.captcha')}</label>
          <button type="button" class="link another">${this.t('page.captcha_another')}</button>
        </div>
        <div class="control">
          <input
            id="${id}"
            name="captcha"
            inputmode="${numeric ? 'numeric' : 'text'}"
            autocomplete="off"
            autocapitalize="characters"
            spellcheck="false"
          />
          <img alt="${this.t('page.captcha_image')}" width="160" height="48" />
        </div>
      </div>
      <p class="work" role="status" hidden></p>
      <div class="widget"></div>
    </div>`;
  }

  remember(): Html {
    return html`<label class="check"
      ><input type="checkbox" name="rememberMe" />${this.t('page.remember')}</label
    >`;
  }

  /** The timer stands outside the alert, or a screen reader would read the alert out every second. */
  submit(label: PageTextKey): Html {
    return html`<div class="notice">
        <p role="alert"></p>
        <p role="timer"></p>
      </div>
      <button type="submit" class="primary">${this.t(label)}</button>`;
  }
}
