import { Module } from '@nestjs/common';
import { IngestController, IngestHandler } from './ingest.js';

@Module({ controllers: [IngestController], providers: [IngestHandler] })
export class IngestModule {}
