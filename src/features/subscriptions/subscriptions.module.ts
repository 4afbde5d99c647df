import { Module } from '@nestjs/common';
import { BusPublisher } from './bus-publisher.js';
import { Feeds } from './feeds/feeds.js';
import { StreamsController } from './streams/stream-routes.js';
import { Streams } from './streams/streams.js';
import { Dispatcher } from './webhooks/dispatcher.js';
import { SteerWebhookController, SteerWebhookHandler } from './webhooks/steer-webhook.js';
import { WebhookSealer } from './webhooks/webhook-sealer.js';
import { WebhookSecrets } from './webhooks/webhook-secrets.js';
import { WebhookSender } from './webhooks/webhook-sender.js';
import { GetWebhookStatusHandler, WebhookStatusController } from './webhooks/webhook-status.js';

@Module({
  controllers: [StreamsController, SteerWebhookController, WebhookStatusController],
  providers: [
    Feeds,
    Streams,
    BusPublisher,
    WebhookSender,
    WebhookSecrets,
    Dispatcher,
    WebhookSealer,
    SteerWebhookHandler,
    GetWebhookStatusHandler,
  ],
})
export class SubscriptionsModule {}
