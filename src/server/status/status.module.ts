import { Module } from '@nestjs/common';
import { HealthController } from './health.js';
import { HistoryStatus } from './history-status.js';
import { MemoryWatch } from './memory.js';
import { MetricsController } from './metrics.js';
import { StoreMetrics } from './store-metrics.js';
import { WriteStatus } from './write-status.js';

@Module({
  controllers: [HealthController, MetricsController],
  providers: [HistoryStatus, StoreMetrics, MemoryWatch, WriteStatus],
})
export class StatusModule {}
