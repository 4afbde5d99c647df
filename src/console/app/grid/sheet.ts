import { asProblem } from '../core/api.js';
import { type Json, stringifyJson } from '../core/json.js';
import type { PickedCi } from '../ui/ci-picker.js';
import { computedText, textOf, valueFrom } from './cell-text.js';
import type { CellEdit, Edit, Edits } from './edits.js';
import type { Cell, Column, Rows } from './rows.js';

/**
 * A browser cannot make an element high enough for many more.
 * @limit The console | Rows that one scroll bar spans | {}. More come in pages of that size.
 */
export const rowsInPage = 100_000;

const pastReason = 'The past is read-only.';

/** What an editor gives: a text, or for a link the CI that was picked. */
export type Entered = string | PickedCi;

/** A cell as the user sees it. */
export interface ShownCell extends Cell {
  readonly ciid: string;
  readonly column: Column;
  readonly stored: Cell;
  readonly edit?: Edit;
  readonly error?: string;
}

/** The lines of the table: new rows, and below them a page of stored ones, with their edits. */
export class Sheet {
  constructor(
    readonly rows: Rows,
    /** How many stored rows lie on earlier pages. */
    readonly offset: number,
    /** Absent in the past. */
    readonly edits?: Edits,
  ) {}

  get columns(): readonly Column[] {
    return this.rows.layout.columns;
  }

  get newRows(): readonly string[] {
    return this.edits?.state.value.newRows ?? [];
  }

  get length(): number {
    return this.newRows.length + Math.max(0, Math.min(rowsInPage, this.rows.total - this.offset));
  }

  /** The place of a line among the stored rows. */
  indexOf(line: number): number {
    return this.offset + Math.max(0, Math.min(line, this.length - 1) - this.newRows.length);
  }

  ciid(line: number): string | undefined {
    if (line >= this.length) return undefined;
    return this.newRows[line] ?? this.rows.at(this.indexOf(line))?.id;
  }

  /** Undefined until its row has been fetched. */
  cell(line: number, place: number): ShownCell | undefined {
    const ciid = this.ciid(line);
    if (ciid === undefined) return undefined;
    if (line < this.newRows.length) return this.newCell(ciid, place);
    return this.shown(ciid, place, this.rows.at(this.indexOf(line))?.columns[place]);
  }

  newCell(ciid: string, place: number): ShownCell | undefined {
    const column = this.columns[place];
    return this.shown(ciid, place, column && { ...column, value: null, isSet: false });
  }

  apply(changes: readonly CellEdit[], addedRows?: readonly string[]): void {
    const { position, grid } = this.rows.layout;
    this.edits?.apply({ position, writeLayer: grid.writeLayer ?? undefined }, changes, addedRows);
  }

  private shown(ciid: string, place: number, stored?: Cell): ShownCell | undefined {
    const column = this.columns[place];
    if (!column || !stored) return undefined;
    const { valueType = column.valueType, isArray = column.isArray } = stored;
    const edit = this.edits?.get(ciid, column.id);
    return {
      ...stored,
      ...(edit && { value: edit.value, isSet: edit.value !== null }),
      ...(!this.edits && { editable: false, reason: pastReason }),
      error: this.edits?.error(ciid, column.id),
      valueType,
      isArray,
      ciid,
      column,
      stored,
      edit,
    };
  }
}

export const isComputed = (column: Column): boolean => column.valueType === null;

export function cellText(cell: ShownCell): string {
  if (isComputed(cell.column)) return computedText(cell);
  return textOf(cell.value, cell.edit?.typo ? {} : cell);
}

/** Setting a cell to what it holds takes its edit back. */
export function setTo({ ciid, column, stored }: ShownCell, value: Json): CellEdit {
  const isSame = stringifyJson(value) === stringifyJson(stored.value);
  return { ciid, column: column.id, edit: isSame ? undefined : { value } };
}

export function typeInto(cell: ShownCell, text: Entered): CellEdit {
  const { ciid, column } = cell;
  if (typeof text !== 'string')
    return { ciid, column: column.id, edit: { value: text.label, target: text.ciid } };
  if (column.relation && text.trim() === '') return setTo(cell, null);
  try {
    return setTo(cell, text === '' && !cell.stored.isSet ? null : valueFrom(text, cell));
  } catch (error) {
    const edit = { value: text, typo: asProblem(error).message };
    return { ciid, column: column.id, edit };
  }
}
