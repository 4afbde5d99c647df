import { Controller, Param } from '@nestjs/common';
import { Command, CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { type RowEdit, editRows } from '../../domain/grids/edit.js';
import { type Overrides, gridForWrite } from '../../domain/grids/grid.js';
import { RawInput } from '../../domain/grids/raw-input.js';
import { requireCiid } from '../../domain/ids.js';
import { isRecord } from '../../domain/json.js';
import { type Work, forEach } from '../../domain/work.js';
import { ReceiptBody } from '../../http/bodies.js';
import { Payload, Writing } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { Reads } from '../../read/reads.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Receipt, Write } from '../../write/write.js';
import { EditBody, GridWriteQuery } from './bodies.js';

export type GridWrite = Write & Overrides;

export class EditRows extends Command<Receipt> {
  constructor(
    readonly write: GridWrite,
    readonly id: string,
    readonly edits: readonly RowEdit[],
    /** The position that the editor saw. */
    readonly position?: number,
  ) {
    super();
  }
}

@CommandHandler(EditRows)
export class EditRowsHandler implements ICommandHandler<EditRows> {
  constructor(
    private readonly pipeline: WritePipeline,
    private readonly reads: Reads,
  ) {}

  execute({ write, id, edits, position }: EditRows) {
    const { reads } = this;
    const at =
      position === undefined ? undefined : String(reads.position(String(position), 'position'));
    return this.pipeline.commit(write, function* (draft) {
      const grid = yield* gridForWrite(draft, id, write);
      const { actor, lens } = grid;
      const since = at === undefined ? undefined : reads.lens({ actor, layers: lens.layers, at });
      yield* editRows(draft, grid, edits, since);
    });
  }
}

@ApiTags('Grids')
@Controller(`${apiRoot}/grids/:id`)
export class EditRowsController {
  constructor(private readonly bus: CommandBus) {}

  @Route('PATCH', 'rows', {
    access: 'caller',
    summary: 'Edit cells of a grid, all or nothing',
    answers: ReceiptBody,
  })
  async edit(
    @Writing(GridWriteQuery, 'grid') write: GridWrite,
    @Param('id') id: string,
    @Payload(EditBody) { rows, position }: EditBody,
  ) {
    return this.bus.execute(new EditRows(write, id, await cooperate(editsIn(rows)), position));
  }
}

function* editsIn(rows: readonly unknown[]): Work<RowEdit[]> {
  const edits: RowEdit[] = [];
  yield* forEach(rows, (item, row) => {
    const given = new RawInput(item, `rows[${row}]`);
    const [id, cells] = [given.at('ciid'), given.at('cells')];
    const ciid = requireCiid(id.value, id.path);
    if (!isRecord(cells.value)) throw cells.mustBe('an object with a value for each column');
    const pathOf = (column?: string) => (column ? `${cells.path}.${column}` : given.path);
    edits.push({
      place: { ciid, row, pathOf },
      cells: Object.entries(cells.value).map(([key, plain]) => [key, { plain }]),
    });
  });
  return edits;
}
