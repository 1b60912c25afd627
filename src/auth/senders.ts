import { SmtpSender, TwilioSender, WebhookSender, type CodeSender } from 'nestjs-portcullis';
import { createTransport } from 'nodemailer';
import type { AppConfig } from '../config/app-config.js';
import type { CodeInbox } from './code-inbox.js';

/** The senders that the environment names. In development, a channel that has none goes to the inbox. */
export function sendersFor(
  { webhook, twilio, smtp, isProduction }: AppConfig,
  inbox: CodeInbox,
): CodeSender[] {
  const senders: CodeSender[] = [];
  if (webhook) senders.push(new WebhookSender(webhook));
  if (twilio) senders.push(new TwilioSender(twilio));
  if (smtp) senders.push(new SmtpSender({ transporter: createTransport(smtp.url), from: smtp.from }));
  if (isProduction) return senders;

  for (const channel of ['sms', 'email'] as const) {
    if (!senders.some((sender) => sender.channel === channel)) senders.push(inbox.senderFor(channel));
  }
  return senders;
}
