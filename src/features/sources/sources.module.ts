import { Module } from '@nestjs/common';
import { Expiry } from './expiry.js';
import { AgentController } from './agent/report.js';
import { ListRunsController, ListRunsHandler } from './list-runs.js';
import { IngestContextsController } from './omnikeeper/contexts.js';
import { IngestFilesController } from './omnikeeper/ingest-files.js';
import { RunSourceController, RunSourceHandler } from './run-source.js';
import { SourceMetrics } from './source-metrics.js';
import { SourceReaders } from './source-readers.js';
import { SourceSetup } from './source-setup.js';

@Module({
  controllers: [
    RunSourceController,
    ListRunsController,
    AgentController,
    IngestContextsController,
    IngestFilesController,
  ],
  providers: [SourceReaders, SourceSetup, RunSourceHandler, ListRunsHandler, Expiry, SourceMetrics],
})
export class SourcesModule {}
