import { parseReference } from '../entities/input.js';
import { isList, isRecord, stringifyJson } from '../json.js';
import type { Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import { currentCiid } from '../quality/redirects.js';
import { Refusal, quote } from '../refusal.js';
import type { Row } from '../snapshot/snapshot.js';
import { suggest } from '../suggest.js';
import { cellText } from '../values/cell-text.js';
import { sameEntry } from '../values/compare.js';
import { type Shape, fromPlain, toPlain } from '../values/convert.js';
import type { Value } from '../values/value.js';
import { type Work, mayPause } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { shapeOf } from './advanced.js';
import type { Column } from './columns.js';
import type { Grid } from './grid.js';
import type { Link, LinkCell } from './links.js';
import { columnShape } from './shapes.js';
import type { EditedRow } from './sheet.js';
import { type Source, readerOf, relationSource, shownAttribute } from './sources.js';
import { GridWriter, readOnlyCell } from './writer.js';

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
  given: readonly RowEdit[],
  since?: Lens,
): Work<void> {
  const { lens } = grid;
  const edits = given.map(({ place, cells }) => ({
    place: { ...place, ciid: currentCiid(lens.snapshot, place.ciid) },
    cells,
  }));
  const writer = new GridWriter(draft, grid);
  const shapes = new Map<Column, Shape>();
  const columns = new Map<string, Column | undefined>();
  const seen = new Set<string>();
  let count = 0;
  if (since) yield* refuseConflicts(writer, grid, edits, since);
  for (const { place, cells } of edits) {
    const row = lens.snapshot.rowOf(place.ciid);
    writer.expectTrait(place);
    for (const [key, input] of cells) {
      const column = ensure(columns, key, () => grid.findWritten(key));
      if (column?.writeLayer !== undefined) writer.requireWritable(column.writeLayer);
      try {
        if (!column) throw unknownColumn(grid.columns, key);
        if (column.writeLayer === undefined) throw readOnlyCell(column.reason);
        if (seen.has(place.ciid + column.id))
          throw new Refusal('invalid', 'grid.repeated-cell', 'The cell is given twice.');
        seen.add(place.ciid + column.id);
        const before =
          row === undefined ? undefined : column.source && readerOf(column.source, lens)(row);
        if (column.link) {
          // omnikeeper's clients mean the related CI's value, and would move the link unawares.
          if ('typed' in input) throw readOnlyCell('The value belongs to a related CI.');
          writer.setLink(place, column, linkCellOf(column.link, input.plain, before), before);
          continue;
        }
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

function linkCellOf(link: Link, plain: unknown, before: Value | undefined): LinkCell {
  const items: readonly unknown[] = isList(plain)
    ? plain
    : plain === null || plain === ''
      ? []
      : [plain];
  const shown = before === undefined ? null : toPlain(before);
  const isSame = link.showsFirst !== undefined && stringifyJson(shown) === stringifyJson(plain);
  if (isSame)
    return { link, names: before === undefined ? [] : [{ text: cellText(before) }], isSame };
  // An object brings its own fields to look by, and a list is all of the relation.
  const whole = {
    ...link,
    ...(isList(plain) && { showsFirst: false }),
    ...(items.some(isRecord) && { field: undefined }),
  };
  return { link: whole, names: items.map((each) => parseReference(each)) };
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
      const { link, source = link && relationSource(link.relation) } = grid.findWritten(key) ?? {};
      if (!source) continue;
      const now = readerOf(source, lens)(row);
      const then = earlier === undefined ? undefined : readerOf(source, since)(earlier);
      const related = (each: Lens, at?: Row) =>
        link && at !== undefined ? readerOf(relationSource(link.relation), each)(at) : undefined;
      const isSame = sameEntry(now, then) && sameEntry(related(lens, row), related(since, earlier));
      if (isSame && writtenAt(source, lens, row) <= position) continue;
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
