import { html, type Html } from './html.js';
import { FormFields, type Translate } from './page-fields.js';
import type { NameKind, PageOffer } from './page-offer.js';

/** The page's three views, in one language: sign in, reset the password, create an account. */
export class PageViews {
  constructor(
    private readonly offer: PageOffer,
    private readonly locale: string,
    private readonly t: Translate,
  ) {}

  all(): Html {
    return html`${this.signIn()} ${this.offer.reset && this.reset()} ${this.offer.register && this.register()}`;
  }

  private signIn(): Html {
    const { t, offer } = this;
    const password = offer.names.length > 0 && this.passwordForm();
    const code = offer.codeSignIn && this.codeForm();
    return html`<section data-view="sign-in">
      <h1>${t('page.sign_in')}</h1>
      ${password && code ? this.tabs(password, code) : password || code}
      ${offer.register && html`<p class="aside">${t('page.no_account')} <a href="#register">${t('page.register')}</a></p>`}
    </section>`;
  }

  private tabs(password: Html, code: Html): Html {
    return html`<div role="tablist" aria-label="${this.t('page.ways')}">
        <button
          type="button"
          role="tab"
          id="password-tab"
          aria-controls="password-panel"
          aria-selected="true"
        >
          ${this.t('page.tab_password')}
        </button>
        <button
          type="button"
          role="tab"
          id="code-tab"
          aria-controls="code-panel"
          aria-selected="false"
          tabindex="-1"
        >
          ${this.t('page.tab_code')}
        </button>
      </div>
      <div role="tabpanel" id="password-panel" aria-labelledby="password-tab">${password}</div>
      <div role="tabpanel" id="code-panel" aria-labelledby="code-tab" hidden>${code}</div>`;
  }

  private passwordForm(): Html {
    const { t, offer } = this;
    const fields = new FormFields('password', t);
    return html`<form method="post" data-flow="password">
      ${fields.input({ name: 'username', label: this.labelOf(offer.names), autocomplete: 'username' })}
      ${fields.password({ label: t('page.password'), autocomplete: 'current-password' })}
      ${this.captcha(fields)}
      <div class="row">
        ${fields.remember()} ${offer.reset && html`<a href="#reset">${t('page.forgot')}</a>`}
      </div>
      ${fields.submit('page.sign_in')}
    </form>`;
  }

  private codeForm(): Html {
    const fields = new FormFields('code', this.t);
    return html`<form method="post" data-flow="code">
      ${this.receiverAndCode(fields)}
      <div class="row">${fields.remember()}</div>
      ${fields.submit('page.sign_in')}
    </form>`;
  }

  private reset(): Html {
    const { t } = this;
    const fields = new FormFields('reset', t);
    return html`<section data-view="reset" hidden>
      <h1>${t('page.reset')}</h1>
      <form method="post" data-flow="reset">
        ${this.receiverAndCode(fields)}
        ${fields.password({ label: t('page.new_password'), autocomplete: 'new-password' })}
        ${fields.submit('page.reset_submit')}
      </form>
      <p class="aside"><a href="#sign-in">${t('page.back')}</a></p>
    </section>`;
  }

  private register(): Html {
    const { t, offer } = this;
    const fields = new FormFields('register', t);
    const username = { name: 'username', label: this.labelOf(['username']), autocomplete: 'username' };
    return html`<section data-view="register" hidden>
      <h1>${t('page.register')}</h1>
      <form method="post" data-flow="register">
        ${this.receiverAndCode(fields)}
        ${offer.names.includes('username') && fields.input({ ...username, optional: true })}
        ${offer.names.length > 0 && fields.password({ label: t('page.password'), autocomplete: 'new-password', optional: offer.codeSignIn })}
        ${fields.submit('page.register_submit')}
      </form>
      <p class="aside"><a href="#sign-in">${t('page.back')}</a></p>
    </section>`;
  }

  private receiverAndCode(fields: FormFields): Html {
    const { receivers, numericCodes } = this.offer;
    const hints = receivers.includes('email')
      ? ({ inputmode: 'email', autocomplete: receivers.length > 1 ? 'username' : 'email' } as const)
      : ({ type: 'tel', inputmode: 'tel', autocomplete: 'tel' } as const);
    return html`${fields.input({ name: 'to', label: this.labelOf(receivers), ...hints })}
    ${this.captcha(fields)} ${fields.code({ numeric: numericCodes })}`;
  }

  private captcha(fields: FormFields): Html | undefined {
    const { captcha } = this.offer;
    return captcha && fields.captcha({ numeric: captcha.digitsOnly });
  }

  /** "Username, email, or phone number", or as much of that as this app takes. */
  private labelOf(kinds: NameKind[]): string {
    const names = kinds.map((kind) => this.t(`page.${kind}`));
    const label = new Intl.ListFormat(this.locale, { type: 'disjunction' }).format(names);
    return label.charAt(0).toUpperCase() + label.slice(1);
  }
}
