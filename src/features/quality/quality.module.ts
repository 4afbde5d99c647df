import { Module } from '@nestjs/common';
import { Findings } from './findings.js';
import { GetQualityHandler, ListFindingsHandler, ReadQualityController } from './read-quality.js';
import {
  DismissDuplicatesHandler,
  MergeCisHandler,
  SettleDuplicatesController,
} from './settle-duplicates.js';

@Module({
  controllers: [ReadQualityController, SettleDuplicatesController],
  providers: [
    Findings,
    GetQualityHandler,
    ListFindingsHandler,
    MergeCisHandler,
    DismissDuplicatesHandler,
  ],
})
export class QualityModule {}
