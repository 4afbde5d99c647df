import { Module } from '@nestjs/common';
import { GetEntityHandler, ListEntitiesHandler, ReadEntitiesController } from './read-entities.js';
import { WriteEntitiesHandler, WriteEntityHandler } from './write-entities.js';
import { WriteEntitiesController } from './write-routes.js';

@Module({
  controllers: [ReadEntitiesController, WriteEntitiesController],
  providers: [ListEntitiesHandler, GetEntityHandler, WriteEntityHandler, WriteEntitiesHandler],
})
export class EntitiesModule {}
