import { Module } from '@nestjs/common';
import {
  CreateRecordHandler,
  RankRecordHandler,
  ReadRecordsHandler,
  UpdateRecordHandler,
} from './handlers.js';
import { recordKinds } from './kinds.js';
import type { RecordKind } from './messages.js';
import { RankObjectController, controllerFor } from './routes.js';

@Module({
  controllers: [
    ...(Object.keys(recordKinds) as RecordKind[]).map(controllerFor),
    RankObjectController,
  ],
  providers: [CreateRecordHandler, UpdateRecordHandler, RankRecordHandler, ReadRecordsHandler],
})
export class ObjectsModule {}
