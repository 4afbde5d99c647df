/** A cell of which the file says more than its text. */
export interface MarkedCell {
  /**
   * `exact` is text that the file quotes, so its padding counts and it may be empty. The others
   * come from xlsx: `number` and `boolean` in JSON's spelling, `date` in ISO 8601.
   */
  readonly kind: 'exact' | 'number' | 'boolean' | 'date' | 'error';
  readonly text: string;
}

export type Cell = string | MarkedCell;

export interface Row {
  /** The row's place in the file, from 1. Title rows and empty rows count. */
  readonly number: number;
  /** May be shorter than the header: the missing cells are empty. */
  readonly cells: readonly Cell[];
}

/** A column that the caller expects. A header may spell its key or one of its aliases. */
export interface KnownColumn {
  readonly key: string;
  readonly aliases?: readonly string[];
}

export interface Column {
  /** Its place in `Row.cells`. */
  readonly index: number;
  readonly header: string;
  /** The key of the known column that it matches, else the header. */
  readonly key: string;
  readonly isKnown: boolean;
  /** The `map` option leaves it out. */
  readonly isSkipped?: boolean;
}

/** How a file was read, for a dry run to show. */
export interface TableReport {
  readonly format: TableFormat;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly sheet?: string;
  readonly headerRow: number;
  readonly rows: number;
  readonly emptyRows: number;
}

export interface Table {
  readonly columns: readonly Column[];
  /** The rows below the header, without the empty ones. */
  readonly rows: readonly Row[];
  readonly report: TableReport;
}

export type TableFormat = 'csv' | 'xlsx';

export const tableLimits = {
  // The first two are Excel's.
  /** @limit Imports and exports | Rows in an import, or in an xlsx export */
  rows: 1_048_576,
  /** @limit Imports and exports | Columns */
  columns: 16_384,
  /** @limit Imports and exports | Cells in an import */
  cells: 20_000_000,
  /** @limit Imports and exports | Text file, or unpacked workbook | {MB} */
  unpackedBytes: 512 * 1024 * 1024,
  /** @limit Imports and exports | Parts in a workbook */
  archiveEntries: 10_000,
  /**
   * Rows that are looked at to find the delimiter, the sheet and the header.
   * @limit Imports and exports | Rows searched for the header | The first {} that are not empty
   */
  previewRows: 50,
} as const;

export const rawText = (cell: Cell): string => (typeof cell === 'string' ? cell : cell.text);

/** A cell's text, without padding unless the file quotes it. */
export const textOf = (cell: Cell): string => (typeof cell === 'string' ? cell.trim() : cell.text);

export const isEmpty = (cell: Cell): boolean => typeof cell === 'string' && cell.trim() === '';

/** A spreadsheet's name for a column: A, B, ... AA. */
export function columnLetters(index: number): string {
  const last = String.fromCharCode(65 + (index % 26));
  return index < 26 ? last : columnLetters(Math.floor(index / 26) - 1) + last;
}
