import { Module } from '@nestjs/common';
import { AuditReads } from './audit-reads.js';
import {
  GetChangesetHandler,
  ListChangesetsController,
  ListChangesetsHandler,
} from './list-changesets.js';
import { ListDifferencesController, ListDifferencesHandler } from './list-differences.js';
import { ListCiHistoryHandler, ListEventsController, ListEventsHandler } from './list-events.js';
import { ListImpactController, ListImpactHandler } from './list-impact.js';
import { MergeLayerController, MergeLayerHandler } from './merge-layer.js';
import { RevertChangesetController, RevertChangesetHandler } from './revert-changeset.js';

@Module({
  controllers: [
    ListChangesetsController,
    ListDifferencesController,
    ListEventsController,
    ListImpactController,
    MergeLayerController,
    RevertChangesetController,
  ],
  providers: [
    AuditReads,
    GetChangesetHandler,
    ListChangesetsHandler,
    ListCiHistoryHandler,
    ListDifferencesHandler,
    ListEventsHandler,
    ListImpactHandler,
    MergeLayerHandler,
    RevertChangesetHandler,
  ],
})
export class HistoryModule {}
