import { setMaxListeners } from 'node:events';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { Actor } from '../../../domain/actor.js';
import { type HeldLease, holdLease } from '../../../log/lease.js';
import { Clock } from '../../../platform/clock.js';
import { Logger } from '../../../platform/logger.js';
import { Monitor } from '../../../platform/monitor.js';
import { pause } from '../../../platform/waiting.js';
import type { Write } from '../../../write/write.js';
import { GetCurrentPermissions } from '../../access/messages.js';
import { Feeds } from '../feeds/feeds.js';
import { Wakeup } from '../feeds/wakeup.js';
import { SteerWebhook } from '../messages.js';
import { Backlog } from './backlog.js';
import { Delivery, type DeliveryParts } from './delivery.js';
import { type Progress, progressPrefix } from './progress.js';
import { WebhookSecrets } from './webhook-secrets.js';
import { WebhookSender } from './webhook-sender.js';

const restartMs = 1000;
/** The server's own: the webhook's owner did not ask for it, and may no longer manage. */
const goneWrite: Write = {
  actor: new Actor('strata', 'all'),
  origin: 'webhook',
  message: 'The receiver answered 410 Gone.',
};

/**
 * Runs a delivery for each webhook, on the node that holds the lease. One lease covers them all,
 * because every renewal is a write to the store, and none is sought before there is a webhook.
 */
@Injectable()
export class Dispatcher implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly parts: DeliveryParts;
  private readonly deliveries = new Map<string, Delivery>();
  private readonly changed = new Wakeup();
  private lease?: HeldLease;
  private isClosed = false;

  constructor(
    feeds: Feeds,
    webhookSecrets: WebhookSecrets,
    sender: WebhookSender,
    clock: Clock,
    logger: Logger,
    queries: QueryBus,
    commands: CommandBus,
    monitor: Monitor,
  ) {
    const permissionsOf: DeliveryParts['permissionsOf'] = (identity) =>
      queries.execute(new GetCurrentPermissions(identity));
    const pauseGone: DeliveryParts['pauseGone'] = (id, webhook) =>
      commands.execute(new SteerWebhook(goneWrite, id, { paused: true }, webhook));
    this.parts = { feeds, webhookSecrets, sender, clock, logger, permissionsOf, pauseGone };
    monitor.gauge(
      'webhooks_failing',
      'The webhooks that this node delivers and whose last attempt failed.',
      () => [...this.deliveries].filter(([id, each]) => this.isFailing(id, each)).length,
    );
  }

  onApplicationBootstrap(): void {
    const { feed, log } = this.parts.feeds.store;
    const backlog = new Backlog(this.parts.feeds.store, this.parts.clock);
    let known: object | undefined;
    const notice = () => {
      const { webhooks } = this;
      if (webhooks === known || this.isClosed) return;
      known = webhooks;
      this.changed.wake();
      if (webhooks.size === 0) return;
      const options = { onError: this.report, isOverdue: () => backlog.isOverdue() };
      this.lease ??= holdLease(log.side, 'webhooks', (signal) => this.dispatch(signal), options);
    };
    feed.subscribe(notice);
    notice();
  }

  async onModuleDestroy(): Promise<void> {
    this.isClosed = true;
    await this.lease?.stop();
  }

  /** Undefined unless this node delivers the webhook. */
  progress(id: string): Progress | undefined {
    return this.deliveries.get(id)?.progress;
  }

  private get webhooks() {
    return this.parts.feeds.store.timeline.now().definitions.all('webhook');
  }

  private isFailing(id: string, { progress }: Delivery): boolean {
    return Boolean(progress?.failures) && !this.webhooks.get(id)?.paused;
  }

  private async dispatch(signal: AbortSignal): Promise<void> {
    const running = new Map<string, Promise<void>>();
    setMaxListeners(0, signal);
    signal.addEventListener('abort', this.changed.wake);
    await this.parts.feeds.store.catchUp();
    while (!signal.aborted) {
      for (const id of this.webhooks.keys()) {
        if (running.has(id)) continue;
        const ended = this.deliver(id, signal).then(() => {
          running.delete(id);
          this.changed.wake();
        });
        running.set(id, ended);
      }
      await this.sweep(running).catch(this.report);
      await this.changed.wait();
    }
    await Promise.all(running.values());
  }

  private async deliver(id: string, signal: AbortSignal): Promise<void> {
    const delivery = new Delivery(id, this.parts, signal);
    this.deliveries.set(id, delivery);
    try {
      await delivery.run();
    } catch (error) {
      this.report(error);
      await pause(restartMs, signal);
    }
    this.deliveries.delete(id);
  }

  /** Deletes what removed webhooks have left beside the log. */
  private async sweep(running: ReadonlyMap<string, unknown>): Promise<void> {
    const { side } = this.parts.feeds.store.log;
    await this.parts.webhookSecrets.sweep();
    for (const key of await side.keys(progressPrefix)) {
      const id = key.slice(progressPrefix.length);
      const record = running.has(id) || this.webhooks.has(id) ? undefined : await side.get(key);
      if (record) await side.delete(key, record.version);
    }
  }

  private readonly report = (err: unknown): void =>
    this.parts.logger.warn({ err }, 'Webhooks are held up by the store');
}
