import { createHmac } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { aliyun, sns, tencent, twilio, webhook } from './senders.js';
import { CODE, CREDENTIAL, failureOf, message, noDeadline, reply, standIn } from './stand-in.js';

const form = (body: string) => Object.fromEntries(new URLSearchParams(body));

describe('WebhookSender', () => {
  it('posts the message as JSON, signed together with the time', async () => {
    const { host, requests } = await standIn(reply(204, ''));
    const before = Math.floor(Date.now() / 1000);
    await webhook(host, { headers: { Authorization: 'Bearer abc', 'content-type': 'text/plain' } }).send(
      message(),
      noDeadline(),
    );

    const { method, headers, body } = requests[0]!;
    const timestamp = Number(headers['x-portcullis-timestamp']);
    expect([method, JSON.parse(body)]).toEqual(['POST', message()]);
    expect(timestamp).toBeGreaterThanOrEqual(before);
    expect(timestamp).toBeLessThanOrEqual(Date.now() / 1000);
    expect(headers).toMatchObject({
      authorization: 'Bearer abc',
      'content-type': 'application/json',
      'x-portcullis-signature': `sha256=${createHmac('sha256', CREDENTIAL).update(`${timestamp}.${body}`).digest('hex')}`,
    });
  });

  it('takes a 2xx as sent without waiting for the rest of the answer', async () => {
    const { host } = await standIn((response) => response.writeHead(200).write('never ends'));
    await expect(webhook(host).send(message(), noDeadline())).resolves.toBeUndefined();
  });
});

describe('TwilioSender', () => {
  const queued = reply(201, { sid: 'SM1', status: 'queued', error_code: null });

  it('posts the text with Basic auth, valid for as long as the code', async () => {
    const { host, requests } = await standIn(queued);
    await twilio(host).send(message(), noDeadline());

    const { url, headers, body } = requests[0]!;
    expect(url.pathname).toBe('/2010-04-01/Accounts/AC123/Messages.json');
    expect(headers.authorization).toBe(`Basic ${btoa(`AC123:${CREDENTIAL}`)}`);
    expect(form(body)).toEqual({
      To: '+8613800138000',
      From: '+12025550100',
      Body: message().text,
      ValidityPeriod: '300',
    });
  });

  it('sends from a messaging service, under a base URL with a path', async () => {
    const { host, requests } = await standIn(queued);
    const options = { from: undefined, messagingServiceSid: 'MG1', baseUrl: `http://${host}/proxy/` };
    await twilio(host, options).send(message(), noDeadline());

    expect(requests[0]!.url.pathname).toBe('/proxy/2010-04-01/Accounts/AC123/Messages.json');
    expect(form(requests[0]!.body)).toMatchObject({ MessagingServiceSid: 'MG1' });
    expect(form(requests[0]!.body)).not.toHaveProperty('From');
  });

  it("keeps the validity within Twilio's range", async () => {
    const { host, requests } = await standIn(queued);
    for (const expiresIn of [0, 86_400]) await twilio(host).send(message({ expiresIn }), noDeadline());
    expect(requests.map(({ body }) => form(body).ValidityPeriod)).toEqual(['1', '36000']);
  });
});

describe('AliyunSender', () => {
  const ok = reply(200, { Code: 'OK', BizId: '1' });

  it('sends the template with the code as a string and the number without its plus', async () => {
    const { host, requests } = await standIn(ok);
    await aliyun(host).send(message({ to: '+85251234567' }));

    expect(requests[0]!.headers['x-acs-action']).toBe('SendSms');
    expect(form(requests[0]!.url.search)).toEqual({
      PhoneNumbers: '85251234567',
      SignName: '示例',
      TemplateCode: 'SMS_1',
      TemplateParam: `{"code":"${CODE}"}`,
    });
  });

  it("picks the purpose's template, or else the general one, and fills in the app's variables", async () => {
    const { host, requests } = await standIn(ok);
    const sender = aliyun(host, {
      templates: { register: 'SMS_2' },
      params: ({ code, expiresIn }) => ({ otp: code, minutes: expiresIn / 60 }),
    });
    for (const purpose of ['register', 'login', 'constructor']) await sender.send(message({ purpose }));

    expect(requests.map(({ url }) => url.searchParams.get('TemplateCode'))).toEqual([
      'SMS_2',
      'SMS_1',
      'SMS_1',
    ]);
    expect(requests[0]!.url.searchParams.get('TemplateParam')).toBe(`{"otp":"${CODE}","minutes":"5"}`);
  });

  it('leaves a purpose with no template to the next sender', async () => {
    const { host, requests } = await standIn(ok);
    const error = await failureOf(aliyun(host, { template: undefined, templates: { register: 'SMS_2' } }));
    expect(error).toMatchObject({
      outcome: 'failed',
      message: 'AliyunSender.templates: has no "login"; add it, or give template',
    });
    expect(requests).toEqual([]);
  });
});

describe('TencentSender', () => {
  const ok = reply(200, { Response: { SendStatusSet: [{ Code: 'Ok' }], RequestId: '1' } });

  it('sends the template with the code as its one variable', async () => {
    const { host, requests } = await standIn(ok);
    await tencent(host).send(message(), noDeadline());

    expect(requests[0]!.headers).toMatchObject({ 'x-tc-action': 'SendSms', 'x-tc-version': '2021-01-11' });
    expect(JSON.parse(requests[0]!.body)).toEqual({
      PhoneNumberSet: ['+8613800138000'],
      SmsSdkAppId: '1400000000',
      SignName: '示例',
      TemplateId: '1001',
      TemplateParamSet: [CODE],
    });
  });

  it("takes the purpose's template, a sender id and the app's variables in order", async () => {
    const { host, requests } = await standIn(ok);
    const sender = tencent(host, {
      templates: { login: '1002' },
      senderId: 'Acme',
      params: ({ code, expiresIn }) => [code, expiresIn / 60],
    });
    await sender.send(message(), noDeadline());
    expect(JSON.parse(requests[0]!.body)).toMatchObject({
      TemplateId: '1002',
      SenderId: 'Acme',
      TemplateParamSet: [CODE, '5'],
    });
  });

  it.each(['7654321', 'QXZ942'])(
    'leaves the code %s, which Tencent would refuse, to the next sender',
    async (code) => {
      const { host, requests } = await standIn(ok);
      const error = await failureOf(tencent(host), message({ code }));
      expect(error).toMatchObject({ outcome: 'failed', message: expect.stringContaining('six digits') });
      expect(requests).toEqual([]);
    },
  );
});

describe('SnsSender', () => {
  it('publishes the text as a transactional SMS', async () => {
    const xml = '<PublishResponse><PublishResult><MessageId>1</MessageId></PublishResult></PublishResponse>';
    const { host, requests } = await standIn(reply(200, xml, { 'content-type': 'text/xml' }));
    await sns(host, { senderId: 'Acme', from: '+12025550100' }).send(message(), noDeadline());

    const sent = form(requests[0]!.body);
    const attributes = [1, 2, 3].map((n) =>
      ['Name', 'Value.StringValue'].map((part) => sent[`MessageAttributes.entry.${n}.${part}`]),
    );
    expect(sent).toMatchObject({ Action: 'Publish', PhoneNumber: '+8613800138000', Message: message().text });
    expect(Object.fromEntries(attributes)).toEqual({
      'AWS.SNS.SMS.SMSType': 'Transactional',
      'AWS.SNS.SMS.SenderID': 'Acme',
      'AWS.MM.SMS.OriginationNumber': '+12025550100',
    });
  });
});

it.each(Object.entries({ twilio, aliyun, tencent, sns }))(
  '%s sends nothing to two numbers in one',
  async (_, make) => {
    const { host, requests } = await standIn(reply(200, {}));
    const error = await failureOf(make(host), message({ to: '+8613800138000,8613800138001' }));
    expect([error.outcome, requests]).toEqual(['rejected', []]);
  },
);
