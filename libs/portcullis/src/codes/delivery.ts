import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, Logger } from '@nestjs/common';
import { SECOND } from '../core/duration.js';
import { SendError, type CodeMessage, type CodeSender, type SendOutcome } from './code-sender.js';
import { CodeSettings } from './code.options.js';
import type { Receiver } from './receiver.js';

export type DeliveryOutcome = 'sent' | SendOutcome;

/** The senders that support one receiver, in order. */
export type Route = [CodeSender, ...CodeSender[]];

interface PastDelivery {
  outcome: DeliveryOutcome;
  tookMs: number;
  endedAt: number;
}

const REMEMBERED = 8;
/** What a decoy takes before any real send has been timed: about one call to a provider. */
const USUAL_MS = 400;
/** For this long after a provider has failed, decoys fail too. */
const OUTAGE_MS = 30 * SECOND;

/** Gets a message to its receiver through the senders, or seems to. */
@Injectable()
export class Delivery {
  private readonly logger = new Logger('Portcullis');
  /** By the route's first sender, newest first. */
  private readonly past = new Map<CodeSender, PastDelivery[]>();

  constructor(private readonly settings: CodeSettings) {}

  routeTo({ channel, to }: Receiver): Route | undefined {
    const [first, ...others] = this.settings.senders.filter(
      (sender) => sender.channel === channel && (sender.supports?.(to) ?? true),
    );
    return first && [first, ...others];
  }

  async deliver(route: Route, message: CodeMessage): Promise<DeliveryOutcome> {
    const startedAt = performance.now();
    const outcome = await this.tryInTurn(route, message);
    const endedAt = performance.now();
    // A rejection is about one receiver, and says nothing of what another would meet.
    if (outcome !== 'rejected') {
      const earlier = this.past.get(route[0])?.slice(0, REMEMBERED - 1) ?? [];
      this.past.set(route[0], [{ outcome, tookMs: endedAt - startedAt, endedAt }, ...earlier]);
    }
    return outcome;
  }

  /** Sends nothing, but takes as long and ends as real sends lately have, so that neither gives a decoy away. */
  async pretend(route: Route): Promise<DeliveryOutcome> {
    const past = this.past.get(route[0]) ?? [];
    const [last] = past;
    const isDown = last && last.outcome !== 'sent' && performance.now() - last.endedAt < OUTAGE_MS;
    const sent = past.filter(({ outcome }) => outcome === 'sent');
    const model = isDown ? last : sent[randomInt(sent.length || 1)];
    const tookMs = model?.tookMs ?? USUAL_MS;
    // A timer takes a millisecond at least, which is more than a sender that only queues.
    if (tookMs >= 1) await sleep(tookMs);
    return model?.outcome ?? 'sent';
  }

  private async tryInTurn(route: Route, message: CodeMessage): Promise<DeliveryOutcome> {
    let mayHaveGone = false;
    for (const sender of route) {
      const outcome = await this.tryOne(sender, message);
      if (outcome === 'sent') return outcome;
      mayHaveGone ||= outcome === 'unknown';
      if (outcome === 'rejected') return mayHaveGone ? 'unknown' : outcome;
      if (outcome === 'unknown' && !this.settings.failoverOnUnknown) break;
    }
    return mayHaveGone ? 'unknown' : 'failed';
  }

  private async tryOne(sender: CodeSender, message: CodeMessage): Promise<DeliveryOutcome> {
    const { sendTimeoutMs } = this.settings;
    const controller = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    try {
      await new Promise<void>((resolve, reject) => {
        timer = setTimeout(() => {
          reject(new SendError('unknown', `no answer within ${sendTimeoutMs} ms`));
          controller.abort();
        }, sendTimeoutMs);
        Promise.resolve(sender.send({ ...message }, controller.signal)).then(resolve, reject);
      });
      return 'sent';
    } catch (error) {
      // Any other error may quote the request that failed, code and credentials included.
      const { outcome, message: reason } =
        error instanceof SendError ? error : new SendError('failed', 'it threw');
      this.logger.warn(`${sender.constructor.name} did not confirm a code (${outcome}): ${reason}`);
      return outcome;
    } finally {
      clearTimeout(timer);
    }
  }
}
