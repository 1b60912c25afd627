import { Option } from '../../core/option.js';
import type { CodeMessage, CodeSender, SendError } from '../code-sender.js';
import { membersOf, Provider } from './provider.js';
import { routeOf, ROUTING_FIELDS, type SenderRouting } from './routing.js';

type Attributes = Record<string, { DataType: string; StringValue: string }>;

/** The part of the `SNS` class of `@aws-sdk/client-sns` that is used. */
export interface SnsClient {
  publish(
    input: { PhoneNumber: string; Message: string; MessageAttributes: Attributes },
    options: { abortSignal: AbortSignal },
  ): Promise<{ MessageId?: string }>;
}

export interface SnsSenderOptions extends SenderRouting {
  /** `new SNS({ maxAttempts: 1 })`. With the SDK's three tries, one code can go out three times. */
  client: SnsClient;
  /** The name shown as the sender, where the country allows one. */
  senderId?: string;
  /** The sending number. */
  from?: string;
}

const sns = new Provider('Amazon SNS', { rejected: /^InvalidParameterException$/ });

/** Sends SMS through Amazon SNS. */
export class SnsSender implements CodeSender {
  readonly channel = 'sms';
  readonly supports: (to: string) => boolean;
  readonly #client: SnsClient;
  readonly #attributes: Attributes;

  constructor(options: SnsSenderOptions) {
    const root = new Option(options, 'SnsSender');
    const { client, senderId, from } = root.fields('client', 'senderId', 'from', ...ROUTING_FIELDS);
    this.supports = routeOf(root, this.channel);
    this.#client = client.implementing<SnsClient>(
      '`new SNS()` of @aws-sdk/client-sns (not SNSClient)',
      'publish',
    );
    this.#attributes = {
      ...attribute('AWS.SNS.SMS.SMSType', 'Transactional'),
      ...attribute(
        'AWS.SNS.SMS.SenderID',
        senderId.optional()?.text(/^[\w -]{1,11}$/, 'at most 11 letters and digits'),
      ),
      ...attribute(
        'AWS.MM.SMS.OriginationNumber',
        from.optional()?.text(/^\+?\d{5,15}$/, 'a number such as "+12025550100"'),
      ),
    };
  }

  async send(message: CodeMessage, signal: AbortSignal): Promise<void> {
    const input = {
      PhoneNumber: sns.phoneNumber(message),
      Message: message.text,
      MessageAttributes: this.#attributes,
    };
    const { MessageId } = await this.#client
      .publish(input, { abortSignal: signal })
      .catch((error: unknown) => {
        throw failureOf(error, message);
      });
    if (!MessageId) throw sns.answered({}, message);
  }
}

function attribute(name: string, value: string | undefined): Attributes {
  return value ? { [name]: { DataType: 'String', StringValue: value } } : {};
}

function failureOf(error: unknown, message: CodeMessage): SendError {
  const { name, message: text, $metadata } = membersOf(error);
  if (name === 'CredentialsProviderError') return sns.error('failed', 'the client has no credentials');
  if (text === 'Region is missing') return sns.error('failed', 'the client has no region');
  const status = membersOf($metadata).httpStatusCode;
  // An error beside a 2xx is the SDK failing to read a success.
  if (typeof status === 'number' && status >= 300) return sns.answered({ status, code: name }, message);
  return sns.unanswered(error);
}
