import { Module } from '@nestjs/common';
import { Expiry } from './expiry.js';
import { AgentController } from './agent/report.js';
import { ListRunsController, ListRunsHandler } from './list-runs.js';
import { IngestContextsController } from './omnikeeper/contexts.js';
import { IngestFilesController } from './omnikeeper/ingest-files.js';
import { ProposeSourceController, ProposeSourceHandler } from './propose-source.js';
import { RunSourceController, RunSourceHandler } from './run-source.js';
import { SourceMetrics } from './source-metrics.js';
import { SourceReaders } from './source-readers.js';
import { SourceSetup } from './source-setup.js';

@Module({
  controllers: [
    RunSourceController,
    ListRunsController,
    ProposeSourceController,
    AgentController,
    IngestContextsController,
    IngestFilesController,
  ],
  providers: [
    SourceReaders,
    SourceSetup,
    RunSourceHandler,
    ListRunsHandler,
    ProposeSourceHandler,
    Expiry,
    SourceMetrics,
  ],
})
export class SourcesModule {}
