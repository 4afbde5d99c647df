import { Module } from '@nestjs/common';
import { ListRunsController, ListRunsHandler } from './list-runs.js';
import { RunSourceController, RunSourceHandler } from './run-source.js';
import { SourceReaders } from './source-readers.js';
import { SourceSetup } from './source-setup.js';

@Module({
  controllers: [RunSourceController, ListRunsController],
  providers: [SourceReaders, SourceSetup, RunSourceHandler, ListRunsHandler],
})
export class SourcesModule {}
