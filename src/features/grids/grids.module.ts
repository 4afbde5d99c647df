import { Module } from '@nestjs/common';
import { ImportGridHandler } from '../imports/import-grid.js';
import { ImportController } from '../imports/import-routes.js';
import { ImportTableHandler } from '../imports/import-table.js';
import { EditRowsController, EditRowsHandler } from './edit-rows.js';
import { ExportGridController, ExportGridHandler } from './export-grid.js';
import { Grids } from './grids.js';
import { GridViewController } from './gridview/gridview.js';
import { ReadColumnsController, ReadColumnsHandler } from './read-columns.js';
import { ReadRowsController, ReadRowsHandler } from './read-rows.js';

@Module({
  controllers: [
    ReadColumnsController,
    ReadRowsController,
    EditRowsController,
    ExportGridController,
    ImportController,
    GridViewController,
  ],
  providers: [
    Grids,
    ReadColumnsHandler,
    ReadRowsHandler,
    EditRowsHandler,
    ExportGridHandler,
    ImportGridHandler,
    ImportTableHandler,
  ],
})
export class GridsModule {}
