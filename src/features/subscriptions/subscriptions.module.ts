import { Module } from '@nestjs/common';
import { BusPublisher } from './bus-publisher.js';
import { Feeds } from './feeds/feeds.js';
import { StreamsController } from './streams/stream-routes.js';
import { Streams } from './streams/streams.js';
import { Courier } from './webhooks/courier.js';
import { Dispatcher } from './webhooks/dispatcher.js';
import { SealWebhooksHandler } from './webhooks/seal-webhooks.js';
import { SteerWebhookController, SteerWebhookHandler } from './webhooks/steer-webhook.js';
import { Vault } from './webhooks/vault.js';
import { GetWebhookStatusHandler, WebhookStatusController } from './webhooks/webhook-status.js';

@Module({
  controllers: [StreamsController, SteerWebhookController, WebhookStatusController],
  providers: [
    Feeds,
    Streams,
    BusPublisher,
    Courier,
    Vault,
    Dispatcher,
    SealWebhooksHandler,
    SteerWebhookHandler,
    GetWebhookStatusHandler,
  ],
})
export class SubscriptionsModule {}
