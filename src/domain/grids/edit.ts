import { isRecord } from '../json.js';
import type { Lens } from '../layers/lens.js';
import { Refusal, quote } from '../refusal.js';
import type { Row } from '../snapshot/snapshot.js';
import { suggest } from '../suggest.js';
import { sameEntry } from '../values/compare.js';
import { type Shape, fromPlain, toPlain } from '../values/convert.js';
import type { Value } from '../values/value.js';
import { type Work, mayPause } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { shapeOf } from './advanced.js';
import type { Column } from './columns.js';
import type { Grid } from './grid.js';
import { columnShape } from './shapes.js';
import { type Source, readerOf, shownAttribute } from './sources.js';
import { type EditedRow, GridWriter, readOnlyCell } from './writer.js';

/** Plain JSON that takes the type of its cell, or a value that has its own. */
export type CellInput = { readonly plain: unknown } | { readonly typed: Value | undefined };

export interface RowEdit {
  readonly place: EditedRow;
  /** By column id. */
  readonly cells: readonly (readonly [string, CellInput])[];
}

/** `since` is the grid as the editor saw it. A cell that has changed since then is a conflict. */
export function* editRows(
  draft: Draft,
  grid: Grid,
  edits: readonly RowEdit[],
  since?: Lens,
): Work<void> {
  const { lens } = grid;
  const writer = new GridWriter(draft, grid);
  const shapes = new Map<Column, Shape>();
  const seen = new Set<string>();
  let count = 0;
  if (since) yield* refuseConflicts(writer, grid, edits, since);
  for (const { place, cells } of edits) {
    const row = lens.snapshot.rowOf(place.ciid);
    writer.expectTrait(place);
    for (const [key, input] of cells) {
      const column = grid.find(key);
      if (column?.writeLayer !== undefined) writer.requireWritable(column.writeLayer);
      try {
        if (!column) throw unknownColumn(grid.columns, key);
        if (!column.source || column.writeLayer === undefined) throw readOnlyCell(column.reason);
        if (seen.has(place.ciid + column.id))
          throw new Refusal('invalid', 'grid.repeated-cell', 'The cell is given twice.');
        seen.add(place.ciid + column.id);
        const before = row === undefined ? undefined : readerOf(column.source, lens)(row);
        if (before === undefined && 'plain' in input && !shapes.has(column))
          shapes.set(column, yield* columnShape(column, lens, grid.trait));
        const after =
          'typed' in input ? input.typed : valueOf(input.plain, column, before, shapes.get(column));
        writer.set({ place, column, before, after }, row);
      } catch (error) {
        writer.errors.add(place, key, error);
      }
      if (mayPause(count++)) yield;
    }
  }
  yield* writer.finish();
}

export function unknownColumn(columns: readonly Column[], key: string): Refusal {
  const advice = suggest(
    key,
    columns.map(({ id }) => id),
  );
  const detail = `The grid has no column ${quote(key)}. ${advice}`;
  return new Refusal('invalid', 'grid.unknown-column', detail);
}

/** A value keeps its type. Only the explicit `{type, value}` changes it, where no trait fixes it. */
function valueOf(plain: unknown, column: Column, before?: Value, usual?: Shape): Value | undefined {
  const { attribute, valueType } = column;
  if (plain === null) return undefined;
  if (attribute?.type) return fromPlain(plain, attribute);
  const shape = before === undefined ? usual : shapeOf(before);
  if (isRecord(plain) && shape?.type !== 'json') {
    const isExplicit = typeof plain.type === 'string' && 'value' in plain;
    if (isExplicit) return fromPlain(plain);
    if (before === undefined && !valueType) return fromPlain(plain, { type: 'json' });
  }
  try {
    return fromPlain(plain, shape);
  } catch (error) {
    // What the other rows hold does not bind a cell that has no type of its own.
    if (valueType ?? before === undefined) return fromPlain(plain, { type: valueType });
    throw error;
  }
}

function* refuseConflicts(
  { errors }: GridWriter,
  grid: Grid,
  edits: readonly RowEdit[],
  since: Lens,
): Work<void> {
  const { lens } = grid;
  const { position } = since.snapshot;
  let count = 0;
  for (const { place, cells } of edits) {
    const [row, earlier] = [lens, since].map(({ snapshot }) => snapshot.rowOf(place.ciid));
    if (row === undefined) continue;
    for (const [key] of cells) {
      if (mayPause(count++)) yield;
      const source = grid.find(key)?.source;
      if (!source) continue;
      const now = readerOf(source, lens)(row);
      const then = earlier === undefined ? undefined : readerOf(source, since)(earlier);
      if (sameEntry(now, then) && writtenAt(source, lens, row) <= position) continue;
      const detail = `The cell ${quote(key)} of the CI ${place.ciid} has changed since position ${position}. Read it again, and repeat the edit.`;
      const current = now === undefined ? null : toPlain(now);
      errors.add(place, key, new Refusal('conflict', 'grid.cell-changed', detail), { current });
    }
  }
  errors.refuseIfAny();
}

/** When the stored value that a cell shows was written. A change that was taken back counts too. */
function writtenAt(source: Source, lens: Lens, row: Row): number {
  const shown = shownAttribute(source, lens, row);
  if (!shown || lens.plan.byName.has(shown.name)) return 0;
  const stored = lens.snapshot.attributes(shown.row).filter(({ name }) => name === shown.name);
  const [top] = lens.layers.flatMap((layer) => stored.filter((each) => each.layer === layer));
  return top?.position ?? 0;
}
