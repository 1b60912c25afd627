import { Controller, Post } from '@nestjs/common';
import { Lockout, Permissions, RateLimit, RequireCaptcha, RequireProof } from 'nestjs-portcullis';
import { expect, it } from 'vitest';
import { startAuthApp } from '../support/auth-app.js';
import { memorySetup } from '../support/setups.js';

const Traced: MethodDecorator = (_host, _name, descriptor: PropertyDescriptor) => {
  const method = descriptor.value;
  descriptor.value = (...args: unknown[]) => method(...args);
};

it.each([
  ['@Permissions', Permissions('pay')],
  ['@RateLimit', RateLimit({ limit: 1, window: '1s' })],
  ['@Lockout', Lockout({ failures: 1, window: '1s', lockFor: '1s' })],
  ['@RequireCaptcha', RequireCaptcha()],
  ['@RequireProof', RequireProof('login')],
])('%s stops start-up when a decorator above it replaces the method', async (name, Ours) => {
  @Controller()
  class Lost {
    @Post()
    @Traced
    @Ours
    pay() {}
  }
  await expect(startAuthApp(memorySetup, {}, { controllers: [Lost] })).rejects.toThrow(
    `Lost.pay: another decorator replaces the method, and ${name} is lost`,
  );
});
