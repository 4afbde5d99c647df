import { Module } from '@nestjs/common';
import { WriteChangesController, WriteChangesHandler } from './write-changes.js';

@Module({ controllers: [WriteChangesController], providers: [WriteChangesHandler] })
export class ChangesModule {}
