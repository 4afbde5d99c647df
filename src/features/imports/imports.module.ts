import { Module } from '@nestjs/common';
import { ImportGridHandler } from './import-grid.js';
import { ImportController } from './import-routes.js';
import { ImportTableHandler } from './import-table.js';
import { ProposeTableHandler } from './proposal/propose-table.js';

@Module({
  controllers: [ImportController],
  providers: [ImportGridHandler, ImportTableHandler, ProposeTableHandler],
})
export class ImportsModule {}
