import type { Actor, Identity } from '../../../domain/actor.js';
import type { WebhookDefinition } from '../../../domain/definitions/types.js';
import { Refusal, quote } from '../../../domain/refusal.js';
import type { Clock } from '../../../platform/clock.js';
import type { Logger } from '../../../platform/logger.js';
import type { Feeds } from '../feeds/feeds.js';
import { Subscriber } from '../feeds/subscriber.js';
import { Wakeup } from '../feeds/wakeup.js';
import { feedLimits } from '../limits.js';
import { envelop, messageBytesOf, signedHeaders } from './envelope.js';
import { type Progress, progressOf, progressPrefix, storedProgress } from './progress.js';
import type { WebhookSecrets } from './webhook-secrets.js';
import { DeliveryFailure, type WebhookSender } from './webhook-sender.js';

export interface DeliveryParts {
  readonly feeds: Feeds;
  readonly webhookSecrets: WebhookSecrets;
  readonly sender: WebhookSender;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly permissionsOf: (identity: Identity) => Promise<() => Actor>;
  /** Pauses a webhook, unless it has been changed since. */
  readonly pauseGone: (id: string, webhook: WebhookDefinition) => Promise<unknown>;
}

/** Passing changesets that hold nothing for it is cheap to repeat, and so is seldom worth a sync. */
const idleSaveMs = 2000;
/**
 * A sync for each message would slow a backlog down. A crash repeats what was sent in this time.
 * @limit Subscriptions | Repeats after a crash | What was delivered in the last {s}, and the
 * changeset under way
 */
const busySaveMs = 250;

/** Doubles from under a second, with jitter so that many webhooks do not retry in step. */
export function backoffMs(failures: number, askedMs = 0, random = Math.random()): number {
  const { firstRetryMs, longestRetryMs, longestRetryAfterMs } = feedLimits;
  const own = Math.min(longestRetryMs, firstRetryMs * 2 ** (failures - 1)) * (1 - random / 4);
  return Math.max(own, Math.min(askedMs, longestRetryAfterMs));
}

/** Posts the messages of one webhook, one after the other, each until it gets through. */
export class Delivery {
  /** It is ahead of the stored progress while the webhook is idle. */
  progress?: Progress;
  private readonly wakeup = new Wakeup();
  private version?: number;
  private saved?: Progress;
  private savedAt = 0;

  constructor(
    private readonly id: string,
    private readonly parts: DeliveryParts,
    private readonly signal: AbortSignal,
  ) {}

  /** Until the signal aborts or the webhook is removed. Rejects if its progress cannot be kept. */
  async run(): Promise<void> {
    const { wakeup, signal } = this;
    const { wakeups, store } = this.parts.feeds;
    signal.addEventListener('abort', wakeup.wake);
    wakeups.add(wakeup);
    try {
      const stored = await storedProgress(store.log.side, this.id);
      this.version = stored.version;
      this.progress = this.saved = stored.progress;
      await this.finishAskedWait();
      for (let webhook = this.current; webhook; webhook = this.current) {
        if (webhook.paused) await wakeup.wait();
        else await this.deliver(webhook);
        if (this.progress && this.progress !== this.saved) await this.save(this.progress);
      }
    } finally {
      wakeups.delete(wakeup);
      signal.removeEventListener('abort', wakeup.wake);
    }
  }

  private get current(): WebhookDefinition | undefined {
    if (this.signal.aborted) return undefined;
    return this.parts.feeds.store.timeline.now().definitions.get('webhook', this.id);
  }

  /** For as long as the definition stays as it is. */
  private async deliver(webhook: WebhookDefinition): Promise<void> {
    const { feeds, webhookSecrets, sender, clock, permissionsOf } = this.parts;
    const { id, signal } = this;
    const note = (news: Partial<Progress>) =>
      (this.progress = { ...progressOf(webhook, this.progress), ...news });
    const secrets = await webhookSecrets.find(id, webhook.seal);
    const owner = await permissionsOf(webhook.identity);
    const bytes = messageBytesOf(id, webhook);
    const subscriber = new Subscriber(feeds, webhook, owner, note({}).position, signal, bytes);
    const recovered = { failures: 0, retryAt: undefined, isRetryAsked: undefined };

    /** Gives false at the head. A retry asks for the message again, as a purge may have come since. */
    const postNext = async (): Promise<boolean> => {
      if (!secrets)
        throw new DeliveryFailure('Its secret is missing from the store. PUT it again.');
      subscriber.feed();
      const message = await subscriber.peek();
      if (!message || this.current !== webhook) return false;
      const changeset = feeds.store.timeline.positions.header(message.position);
      const envelope = envelop(id, webhook, message, changeset);
      const headers = signedHeaders(envelope, secrets.secret, clock.now());
      await sender.post(new URL(secrets.url), headers, envelope.body, signal);
      subscriber.pass(message);
      return true;
    };

    while (this.current === webhook) {
      const outcome = await postNext().catch((error: unknown) => ({ error }));
      const { position } = subscriber;
      if (outcome === true) {
        const progress = note({ position, deliveredAt: clock.now(), ...recovered });
        if (performance.now() - this.savedAt >= busySaveMs) await this.save(progress);
      } else if (this.current !== webhook) {
        return;
      } else if (outcome === false) {
        await this.idle(note({ position, ...recovered }));
      } else {
        const failures = note({}).failures + 1;
        const { message, retryAfterMs, isGone } = this.explain(outcome.error, webhook);
        const [time, waitMs] = [clock.now(), backoffMs(failures, retryAfterMs)];
        const retryAt = time + Math.round(waitMs * 1000);
        this.parts.logger.warn({ webhook: id, position, failures, message }, 'A webhook failed');
        const retry = { retryAt, isRetryAsked: retryAfterMs > 0 };
        await this.save(note({ position, failures, ...retry, error: { time, message } }));
        if (isGone) await this.pause(webhook);
        await this.backOff(webhook, waitMs);
      }
    }
  }

  private async idle(progress: Progress): Promise<void> {
    const { saved } = this;
    if (saved?.deliveredAt !== progress.deliveredAt || saved?.failures) return this.save(progress);
    if (saved?.position === progress.position) return this.wakeup.wait();
    const dueMs = this.savedAt + idleSaveMs - performance.now();
    return dueMs > 0 ? this.wakeup.wait(dueMs) : this.save(progress);
  }

  /** If a hook or the store refuses, the next attempt gets another 410 and asks again. */
  private async pause(webhook: WebhookDefinition): Promise<void> {
    const { pauseGone, logger } = this.parts;
    await pauseGone(this.id, webhook).catch((err: unknown) =>
      logger.warn({ err, webhook: this.id }, 'Could not pause a webhook whose receiver is gone'),
    );
  }

  private async finishAskedWait(): Promise<void> {
    const webhook = this.current;
    if (!webhook) return;
    const { retryAt, isRetryAsked } = progressOf(webhook, this.progress);
    if (retryAt && isRetryAsked)
      await this.backOff(webhook, (retryAt - this.parts.clock.now()) / 1000);
  }

  /** New changesets do not cut it short, but a change to the webhook does. */
  private async backOff(webhook: WebhookDefinition, ms: number): Promise<void> {
    const end = performance.now() + ms;
    while (this.current === webhook && performance.now() < end)
      await this.wakeup.wait(end - performance.now());
  }

  private async save(progress: Progress): Promise<void> {
    const { side } = this.parts.feeds.store.log;
    this.version = await side.put(progressPrefix + this.id, JSON.stringify(progress), this.version);
    if (this.version === undefined) throw new Error(`Another node moved the cursor of ${this.id}.`);
    this.saved = progress;
    this.savedAt = performance.now();
  }

  private explain(error: unknown, { owner }: WebhookDefinition): DeliveryFailure {
    if (error instanceof DeliveryFailure) return error;
    if (!(error instanceof Refusal)) {
      this.parts.logger.error({ err: error, webhook: this.id }, 'Could not deliver a webhook');
      return new DeliveryFailure('Something went wrong in the server. Its log has the cause.');
    }
    const isOwners = error.kind === 'unauthenticated' || error.kind === 'forbidden';
    const advice = ` The webhook reads as ${quote(owner)}; whoever PUTs it again takes it over.`;
    return new DeliveryFailure(error.message + (isOwners ? advice : ''));
  }
}
