import { Option } from '../../core/option.js';
import type { CodeMessage, CodeSender, SendError } from '../code-sender.js';
import { membersOf, Provider } from './provider.js';
import { routeOf, type SenderRouting } from './routing.js';

/** The part of a nodemailer transporter that is used. */
export interface SmtpTransporter {
  sendMail(mail: {
    from: string;
    to: string;
    subject: string;
    text: string;
    html?: string;
  }): Promise<unknown>;
}

export interface SmtpSenderOptions extends Pick<SenderRouting, 'supports'> {
  transporter: SmtpTransporter;
  /** Such as `'Acme <no-reply@example.com>'`. */
  from: string | undefined;
  /** An HTML part to send beside the text. */
  html?: (message: CodeMessage) => string;
}

type Html = NonNullable<SmtpSenderOptions['html']>;

const smtp = new Provider('SMTP');

// Nodemailer parses `to` as a list, where these characters start another address, a group or a comment.
const ONE_ADDRESS = /^[^\s\p{Cc}@,;:<>()[\]"\\]+@[^\s\p{Cc}@,;:<>()[\]"\\]+$/u;
// ECONNECTION, ESOCKET and ETIMEDOUT are absent: each can come after the server took the mail.
const NOT_TAKEN = /^E(?:AUTH|NOAUTH|OAUTH2|TLS|REQUIRETLS|DNS|ENVELOPE|MESSAGE|CONFIG|PROXY)$/;
// Status 5.7.x is about the sender's right to relay, and says nothing of the mailbox.
const NO_SUCH_MAILBOX = /^(?:501|55[0-3])(?![ -]5\.7\.)/;

/** Sends email through the app's nodemailer transporter. */
export class SmtpSender implements CodeSender {
  readonly channel = 'email';
  readonly supports: (to: string) => boolean;
  readonly #transporter: SmtpTransporter;
  readonly #from: string;
  readonly #html: Html | undefined;

  constructor(options: SmtpSenderOptions) {
    const root = new Option(options, 'SmtpSender');
    const { transporter, from, html } = root.fields('transporter', 'from', 'html', 'supports');
    this.supports = routeOf(root, this.channel);
    this.#transporter = transporter.implementing<SmtpTransporter>('a nodemailer transporter', 'sendMail');
    this.#from = from.text(/^.+@.+$/, 'an address such as "Acme <no-reply@example.com>"');
    this.#html = html.optional()?.function<Html>();
  }

  /** Nodemailer takes no signal; the transporter's own timeouts end a call that outlives the deadline. */
  async send(message: CodeMessage, _signal?: AbortSignal): Promise<void> {
    const { to, subject, text } = message;
    if (!ONE_ADDRESS.test(to)) throw smtp.error('rejected', 'the receiver is not one plain address');
    const mail = { from: this.#from, to, subject, text, html: this.#html?.(message) };
    const result = await this.#transporter.sendMail(mail).catch((error: unknown) => {
      throw failureOf(error);
    });
    const { rejected } = membersOf(result);
    if (Array.isArray(rejected) && rejected.includes(to))
      throw smtp.error('rejected', 'the server refused the address');
  }
}

function failureOf(error: unknown): SendError {
  const { code, command, response, responseCode, timeoutType } = membersOf(error);
  const status =
    typeof responseCode === 'number' && responseCode >= 400 && responseCode < 600 ? responseCode : undefined;
  if (command === 'RCPT TO' && typeof response === 'string' && NO_SUCH_MAILBOX.test(response)) {
    return smtp.error('rejected', `the server refused the address (${status})`);
  }
  if (typeof code === 'string' && NOT_TAKEN.test(code)) {
    return smtp.error('failed', `the mail was not taken (${status ? `${code}, ${status}` : code})`);
  }
  if (code === 'EPROTOCOL' && status)
    return smtp.error('failed', `the server refused the session (${status})`);
  if (timeoutType === 'CONNECT_TIMEOUT' || timeoutType === 'GREETING_TIMEOUT') {
    return smtp.error('failed', 'the server did not greet in time');
  }
  return smtp.unanswered(error);
}
