import { Module } from '@nestjs/common';
import { MigrateAttributeController, MigrateAttributeHandler } from './migrate-attribute.js';
import { WriteChangesController, WriteChangesHandler } from './write-changes.js';

@Module({
  controllers: [WriteChangesController, MigrateAttributeController],
  providers: [WriteChangesHandler, MigrateAttributeHandler],
})
export class ChangesModule {}
