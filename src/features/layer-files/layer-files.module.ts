import { Module } from '@nestjs/common';
import { ExportLayerController } from './export-layer.js';
import { ImportLayerController, ImportLayersHandler } from './import-layer.js';

@Module({
  controllers: [ExportLayerController, ImportLayerController],
  providers: [ImportLayersHandler],
})
export class LayerFilesModule {}
