import fc from 'fast-check';
import { it } from 'vitest';
import { erase, issueTicket, redeemTicket } from '../../libs/portcullis/src/store/ticket.operations.js';
import { expectTwinsToAgree } from '../support/twins.js';

const key = fc.constantFrom('a', 'b');
const value = fc.constantFrom('', '1', "it's", '\\x00\0', '验证码😀');
const ms = fc.constantFrom(1, 999, 1000, 60_000);
const step = fc.oneof(
  fc.record({ key, operation: fc.constant(issueTicket), input: fc.record({ value, ttl: ms }) }),
  fc.record({
    key,
    operation: fc.constant(redeemTicket),
    input: fc.record({ accepted: fc.array(value), spend: fc.boolean() }),
  }),
  fc.record({ key, operation: fc.constant(erase), input: fc.constant({}) }),
  fc.record({ advance: ms }),
);

it('decides on tickets alike in every store', () =>
  expectTwinsToAgree(fc.array(step, { minLength: 10, maxLength: 30 })));
