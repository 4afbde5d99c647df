import { Module } from '@nestjs/common';
import { Expiry } from './expiry.js';
import { ListRunsController, ListRunsHandler } from './list-runs.js';
import { RunSourceController, RunSourceHandler } from './run-source.js';
import { SourceMetrics } from './source-metrics.js';
import { SourceReaders } from './source-readers.js';
import { SourceSetup } from './source-setup.js';

@Module({
  controllers: [RunSourceController, ListRunsController],
  providers: [SourceReaders, SourceSetup, RunSourceHandler, ListRunsHandler, Expiry, SourceMetrics],
})
export class SourcesModule {}
