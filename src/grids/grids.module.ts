import { Module } from '@nestjs/common';
import { EditRowsController, EditRowsHandler } from './edit-rows.js';
import { Grids } from './grids.js';
import { ReadColumnsController, ReadColumnsHandler } from './read-columns.js';
import { ReadRowsController, ReadRowsHandler } from './read-rows.js';

@Module({
  controllers: [ReadColumnsController, ReadRowsController, EditRowsController],
  providers: [Grids, ReadColumnsHandler, ReadRowsHandler, EditRowsHandler],
})
export class GridsModule {}
