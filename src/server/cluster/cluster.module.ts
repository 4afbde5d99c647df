import { Module } from '@nestjs/common';
import { Clock } from '../../platform/clock.js';
import { Logger } from '../../platform/logger.js';
import { Monitor } from '../../platform/monitor.js';
import { Settings } from '../../platform/settings.js';
import { Store } from '../../write/store.js';

async function projectionFor(
  { mongoDbUrl }: Settings,
  ...parts: [Store, Clock, Logger, Monitor]
): Promise<object | null> {
  if (!mongoDbUrl) return null;
  // A server without MongoDB is spared loading its driver.
  const { MongoProjection } = await import('./mongo-projection.js');
  return new MongoProjection(mongoDbUrl, ...parts);
}

@Module({
  providers: [
    {
      provide: 'MongoProjection',
      inject: [Settings, Store, Clock, Logger, Monitor],
      useFactory: projectionFor,
    },
  ],
})
export class ClusterModule {}
