// What can be done to a selection of cells.
import { type Table, writeTsv } from '../../text/tsv.js';
import { count, number } from '../core/format.js';
import { randomUuid } from '../core/random.js';
import { tell } from '../ui/toasts.js';
import { holdsText } from './cell-text.js';
import type { CellEdit } from './edits.js';
import { type Entered, type Sheet, type ShownCell, cellText, setTo, typeInto } from './sheet.js';

/** Lines and column places, both ends included. */
export interface Area {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

/** @limit The console | Rows to copy, paste or unset at once */
const linesAtMost = 10_000;

const span = (first: number, last: number) =>
  Array.from({ length: Math.max(0, last - first + 1) }, (_, step) => first + step);

export const cellsIn = (sheet: Sheet, { top, bottom, left, right }: Area) =>
  span(top, bottom).map((line) => span(left, right).map((place) => sheet.cell(line, place)));

export async function fetchArea(sheet: Sheet, { top, bottom }: Area): Promise<void> {
  if (bottom - top >= linesAtMost)
    throw new Error(`Take at most ${number(linesAtMost)} rows at once, or use import and export.`);
  await sheet.rows.fetch(sheet.indexOf(top), sheet.indexOf(bottom));
}

/** Undefined if some of its rows have not been fetched. */
export function copyArea(sheet: Sheet, area: Area): string | undefined {
  if (!sheet.rows.has(sheet.indexOf(area.top), sheet.indexOf(area.bottom))) return undefined;
  return writeTsv(
    cellsIn(sheet, area).map((row) => row.map((cell) => (cell ? cellText(cell) : ''))),
  );
}

/** Gives the edits of the cells that can take one, and tells the user why the others cannot. */
function editEach(targets: readonly (readonly [ShownCell | undefined, Editor])[]): CellEdit[] {
  const [refused, ...others] = targets.flatMap(([cell]) => (cell && !cell.editable ? cell : []));
  if (refused)
    tell(`Left ${count(others.length + 1, 'read-only cell')} out. ${refused.reason ?? ''}`);
  return targets.flatMap(([cell, edit]) => (cell?.editable ? edit(cell) : []));
}

type Editor = (cell: ShownCell) => CellEdit | [];

async function editArea(sheet: Sheet, area: Area, edit: Editor): Promise<void> {
  await fetchArea(sheet, area);
  sheet.apply(
    editEach(cellsIn(sheet, area).flatMap((row) => row.map((cell) => [cell, edit] as const))),
  );
}

export const unsetArea = (sheet: Sheet, area: Area): Promise<void> =>
  editArea(sheet, area, (cell) => setTo(cell, null));

export const emptyArea = (sheet: Sheet, area: Area): Promise<void> =>
  editArea(sheet, area, (cell) => (holdsText(cell) ? setTo(cell, '') : []));

/** What was entered in one cell of a selection goes to all of them. */
export const fillArea = (sheet: Sheet, area: Area, entered: Entered): Promise<void> =>
  editArea(sheet, area, (cell) =>
    typeInto(cell, typeof entered === 'string' || cell.column.relation ? entered : entered.label),
  );

/** The first row of the selection fills the others. A single row takes the one above it. */
export async function fillDown(sheet: Sheet, area: Area): Promise<void> {
  const top = area.top === area.bottom ? area.top - 1 : area.top;
  if (top < 0) return;
  await fetchArea(sheet, { ...area, top });
  const [first = []] = cellsIn(sheet, { ...area, top, bottom: top });
  await editArea(sheet, { ...area, top: top + 1 }, (cell) => {
    const source = first.find((each) => each?.column === cell.column);
    if (!source) return [];
    const { edit, value } = source;
    return (edit?.target ?? edit?.typo) ? { ...setTo(cell, value), edit } : setTo(cell, value);
  });
}

/** An empty field unsets, as that is how an unset cell is copied. */
const pasting =
  (text: string): Editor =>
  (cell) =>
    text === '' && cell.value !== '' ? setTo(cell, null) : typeInto(cell, text);

/** One value fills the selection. Rows for which there is no line become new rows. */
export async function pasteInto(sheet: Sheet, area: Area, table: Table): Promise<void> {
  const [[only, ...beside] = [], ...below] = table;
  if (only === undefined) return;
  if (beside.length + below.length === 0) return editArea(sheet, area, pasting(only));
  const { top, left } = area;
  await fetchArea(sheet, { ...area, bottom: top + table.length - 1 });
  const end = top < sheet.newRows.length ? sheet.newRows.length : sheet.length;
  const addedRows = table.slice(end - top).map(randomUuid);
  const targets = table.flatMap((fields, step) => {
    const added = addedRows[top + step - end];
    const cellAt = (place: number) =>
      added ? sheet.newCell(added, place) : sheet.cell(top + step, place);
    return fields.map((text, across) => [cellAt(left + across), pasting(text)] as const);
  });
  const changes = editEach(targets);
  if (targets.some(([cell]) => !cell)) tell('What lay beyond the last column was left out.');
  sheet.apply(changes, changes.length > 0 ? addedRows : []);
}
