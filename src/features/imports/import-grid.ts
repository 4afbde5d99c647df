import { CommandHandler, type ICommandHandler, QueryBus } from '@nestjs/cqrs';
import { CellErrors } from '../../domain/grids/cell-errors.js';
import { configOf } from '../../domain/grids/columns.js';
import { unknownColumn } from '../../domain/grids/edit.js';
import { type Grid, gridForWrite } from '../../domain/grids/grid.js';
import { dataIdColumns, idColumnOf } from '../../domain/grids/keys.js';
import { linkKeys } from '../../domain/grids/links.js';
import type { Sheet } from '../../domain/grids/sheet.js';
import { nameAttribute } from '../../domain/ids.js';
import { Refusal, quote } from '../../domain/refusal.js';
import type { Draft } from '../../domain/writes/draft.js';
import type { KnownColumn } from '../../platform/tables/index.js';
import { WritePipeline } from '../../write/pipeline.js';
import { OpenGrid } from '../grids/messages.js';
import { type ImportFile, readFile } from './import-file.js';
import { Importer, type Matching } from './importer.js';
import { ImportGrid } from './messages.js';

@CommandHandler(ImportGrid)
export class ImportGridHandler implements ICommandHandler<ImportGrid> {
  constructor(
    private readonly pipeline: WritePipeline,
    private readonly queries: QueryBus,
  ) {}

  async execute({ write, id, bytes }: ImportGrid) {
    const known = knownColumns(await this.queries.execute(new OpenGrid(write, id)));
    const file = await readFile(bytes, known, write);
    return this.pipeline.commit(write, function* (draft) {
      const grid = yield* gridForWrite(draft, id, write);
      requireSomeWritable(draft, grid);
      const importer = new Importer(draft, sheetFor(grid, file), file, matchingFor(grid, file));
      yield* importer.decide();
      return yield* importer.finish();
    });
  }
}

/** The grid, and the relations that the file names though the grid has no such column. */
function sheetFor(grid: Grid, { readers }: ImportFile): Sheet {
  const { lens, trait, createsRelated } = grid;
  const named = readers.flatMap(({ column }) => grid.findWritten(column.key) ?? []);
  return { lens, trait, createsRelated, columns: [...new Set([...grid.columns, ...named])] };
}

/** A header may also be a column's heading, or the trait's identifier for it. */
function knownColumns(grid: Grid): KnownColumn[] {
  const known = grid.columns.map(({ id, definition, attribute, link }) => ({
    key: id,
    aliases: [definition.columnDescription, configOf(definition).title, attribute?.identifier]
      .filter((alias) => typeof alias === 'string')
      // A relation's own identifier looks by data ID first, and the column that shows a name does not.
      .filter((alias) => link?.field !== nameAttribute || alias !== link.relation.identifier),
  }));
  const taken = new Set(
    known.flatMap(({ key, aliases }) => [key, ...aliases]).map((name) => name.toLowerCase()),
  );
  for (const key of linkKeys(grid))
    if (!taken.has(key.toLowerCase())) known.push({ key, aliases: [] });
  const { id } = idColumnOf(grid);
  const isIdTaken = known.some(({ aliases }) => aliases.some((each) => /^id$/i.test(each)));
  const aliases = isIdTaken ? ['ciid'] : ['ciid', 'id'];
  return [{ key: id, aliases }, ...known.filter(({ key }) => key !== id)];
}

/** Someone who may write nothing is told so, even if the file changes nothing. */
function requireSomeWritable(draft: Draft, { columns, actor }: Grid): void {
  const layers = columns.flatMap(({ writeLayer }) => writeLayer ?? []);
  const layer = layers.find((each) => actor.mayWrite(each)) ?? layers[0];
  if (layer !== undefined) draft.requireWritable(layer);
}

function matchingFor(grid: Grid, { readers, table }: ImportFile): Matching {
  const { trait, columns } = grid;
  const errors = new CellErrors();
  const { headerRow: row } = table.report;
  const pathOf = (header = '') => `row ${row}, column ${quote(header)}`;
  for (const { header, key, isKnown } of readers.map(({ column }) => column)) {
    if (isKnown || grid.findWritten(key)?.link) continue;
    const { code, message } = unknownColumn(columns, key);
    const advice = 'To leave it out, name it in the "ignore" option.';
    errors.add({ row, pathOf }, header, new Refusal('invalid', code, `${message} ${advice}`));
  }
  errors.refuseIfAny();
  const isInFile = ({ id }: { id: string }) => readers.some(({ column }) => column.key === id);
  const idColumn = idColumnOf(grid);
  const key = dataIdColumns(trait, columns.filter(isInFile));
  if (key || isInFile(idColumn)) return { idKey: idColumn.id, key: key ?? [], takesLowest: true };
  const dataId = trait.dataId.map(({ name }) => quote(name)).join(' and ');
  const detail = `Nothing tells which CI a row is. Add the column ${quote(idColumn.id)}, left empty for new rows${dataId && `, or ${dataId}`}.`;
  throw new Refusal('invalid', 'table.missing-column', detail);
}
