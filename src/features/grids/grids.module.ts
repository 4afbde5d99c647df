import { Module } from '@nestjs/common';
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
    GridViewController,
  ],
  providers: [Grids, ReadColumnsHandler, ReadRowsHandler, EditRowsHandler, ExportGridHandler],
})
export class GridsModule {}
