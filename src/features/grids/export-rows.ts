import { entitiesOf } from '../../domain/entities/entities.js';
import type { Column } from '../../domain/grids/columns.js';
import type { Grid } from '../../domain/grids/grid.js';
import { dataIdColumns, idColumnOf, keyFinder } from '../../domain/grids/keys.js';
import { readerOf } from '../../domain/grids/sources.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import type { Value } from '../../domain/values/value.js';
import { type Work, mayPause } from '../../domain/work.js';
import type { ValueRow } from '../../platform/tables/index.js';
import { type Computed, joinedText } from './engine/page.js';

/** The columns of a file. It has the CIID whenever an import could not find its rows without. */
export function* fileColumns(
  grid: Grid,
  wanted: readonly Column[],
  rows: readonly Row[],
): Work<readonly Column[]> {
  const idColumn = idColumnOf(grid);
  const columns = [...new Map(wanted.map((column) => [column.id, column])).values()];
  if (columns.some(({ id }) => id === idColumn.id)) return columns;
  const showsId = grid.plan.configuration?.showCIIDColumn;
  return !showsId && (yield* dataIdsSuffice(grid, columns, rows))
    ? columns
    : [idColumn, ...columns];
}

function* dataIdsSuffice(
  { lens, trait }: Grid,
  columns: readonly Column[],
  rows: readonly Row[],
): Work<boolean> {
  if (!dataIdColumns(trait, columns)) return false;
  const entities = entitiesOf(lens, trait);
  const find = yield* keyFinder(
    lens,
    trait.dataId.map(({ name }) => name),
    trait,
  );
  const isUntyped = trait.dataId.some(({ type }) => type === undefined);
  for (const [index, row] of rows.entries()) {
    const dataId = entities.dataIdOf(row) ?? [];
    // Raw writes can give two entities one data ID.
    if (find(dataId)[0] !== row) return false;
    if (isUntyped && dataId.some((part) => typeof part === 'object')) return false;
    if (mayPause(index)) yield;
  }
  return true;
}

/** The values of each row, worked out as the file is written. */
export function valueRows(
  { lens }: Grid,
  columns: readonly Column[],
  computed: readonly (Computed | undefined)[],
  rows: readonly Row[],
): AsyncIterable<ValueRow> {
  const readers = columns.map(({ source }) => source && readerOf(source, lens));
  return (async function* () {
    for (const row of rows) {
      const values: (Value | undefined)[] = readers.map((read) => read?.(row));
      for (const [index, compute] of computed.entries()) {
        if (compute) values[index] = joinedText(await compute(row)) || undefined;
      }
      yield values;
    }
  })();
}
