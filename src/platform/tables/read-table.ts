import { Refusal, Violations, quote, refuse } from '../../domain/refusal.js';
import { isTotalLabel } from '../../domain/values/cell-text.js';
import { type Work, forEach } from '../../domain/work.js';
import { cooperate } from '../cooperate.js';
import { detectAndDecode } from '../text-decoding.js';
import { readCsv } from './csv-reader.js';
import { mapOption } from './header-map.js';
import { HeaderFinder } from './header.js';
import { type TableOptions, delimiterOption, headerRowOption } from './options.js';
import {
  type KnownColumn,
  type Row,
  type Table,
  type TableReport,
  columnLetters,
  rawText,
  textOf,
} from './table.js';

/**
 * Reads a CSV or xlsx file, telling them apart by content. The `known` columns help to find the
 * delimiter, the sheet and the header. Cells stay untyped until a `ColumnReader` reads them.
 * With `ragged`, rows that have a cell without a header are noted there, and do not fail the file.
 */
export async function readTable(
  bytes: Uint8Array,
  known: readonly (string | KnownColumn)[] = [],
  options: TableOptions = {},
  ragged?: Set<Row>,
): Promise<Table> {
  const headers = new HeaderFinder(
    known,
    headerRowOption(options.headerRow),
    mapOption(options.map),
  );
  const givenDelimiter = delimiterOption(options.delimiter);
  const signature = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (signature === 'd0cf11e0') {
    const detail = 'This is an old .xls file or has a password. Save it as plain .xlsx or as CSV.';
    throw new Refusal('unsupported-media', 'table.unsupported', detail);
  }
  if (signature === '504b0304') {
    const { readXlsx } = await import('./xlsx-reader.js');
    const { rows, sheet } = await readXlsx(bytes, options.sheet, headers);
    return cooperate(assemble(rows, headers, { format: 'xlsx', sheet }, ragged));
  }
  const { text, encoding } = detectAndDecode(bytes, options.encoding);
  const { rows, delimiter } = await cooperate(readCsv(text, givenDelimiter, headers));
  return cooperate(assemble(rows, headers, { format: 'csv', encoding, delimiter }, ragged));
}

function* assemble(
  allRows: readonly Row[],
  headers: HeaderFinder,
  source: Omit<TableReport, 'headerRow' | 'rows' | 'emptyRows'>,
  ragged?: Set<Row>,
): Work<Table> {
  const header = headers.find(allRows);
  if (!header) {
    const message = 'There is no header: the file, or the row that "headerRow" names, is empty.';
    throw refuse('invalid', 'table.no-header', 'headerRow', message);
  }
  const columns = headers.columnsOf(header);
  const rows = allRows.slice(allRows.indexOf(header) + 1);
  const named = new Set(columns.map(({ index }) => index));
  const violations = new Violations();
  const mend =
    source.format === 'csv'
      ? 'Name the column, quote cells that hold the delimiter, or set the "delimiter" or "headerRow" option.'
      : 'Name the column, or set the "headerRow" option.';
  yield* forEach(rows, (row) => {
    const { number, cells } = row;
    const stray = cells.findIndex((cell, index) => {
      if (named.has(index) || rawText(cell).trim() === '') return false;
      // pandas and R number their rows in a first column without a name.
      return index > 0 || !/^\d+$/.test(textOf(cell));
    });
    if (stray === -1 || ragged?.add(row)) return;
    const message = `${quote(textOf(cells[stray] ?? ''))} has no header in row ${header.number}. ${mend}`;
    const path = `row ${number}, column ${columnLetters(stray)}`;
    violations.absorb(path, new Refusal('invalid', 'table.ragged', message));
  });
  violations.refuseIfAny();
  refuseTotals(rows.at(-1));
  const emptyRows = (rows.at(-1) ?? header).number - header.number - rows.length;
  const report = { ...source, headerRow: header.number, rows: rows.length, emptyRows };
  return { columns, rows, report };
}

/** A last row like `Total,,42` would otherwise become a CI. */
function refuseTotals(row: Row | undefined): void {
  const [label, ...sums] = row?.cells.filter((cell) => textOf(cell) !== '') ?? [];
  if (!row || typeof label !== 'string' || !isTotalLabel(label.trim())) return;
  if (sums.length === 0 || !sums.every((cell) => /^[-\d.,'\s]+$/.test(textOf(cell)))) return;
  const message = `Row ${row.number} looks like a row of totals. Remove it, or if it is data, move it up.`;
  throw refuse('invalid', 'table.ambiguous', `row ${row.number}`, message);
}
