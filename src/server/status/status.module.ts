import { Module } from '@nestjs/common';
import { HealthController } from './health.js';
import { LedgerMetrics } from './ledger-metrics.js';
import { MemoryWatch } from './memory.js';
import { MetricsController } from './metrics.js';

@Module({
  controllers: [HealthController, MetricsController],
  providers: [LedgerMetrics, MemoryWatch],
})
export class StatusModule {}
