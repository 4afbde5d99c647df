import { type Json, isRecord } from '../../../domain/json.js';
import { Refusal, badRequest, quote } from '../../../domain/refusal.js';
import {
  type Finding,
  type SourceFile,
  type SourceReader,
  skipped,
  unreadable,
} from '../../../domain/sources/reader.js';
import { cooperate } from '../../../platform/cooperate.js';
import {
  ColumnReader,
  type Row,
  type Table,
  type TableOptions,
  readTable,
} from '../../../platform/tables/index.js';
import {
  decimalOption,
  delimiterOption,
  headerRowOption,
} from '../../../platform/tables/options.js';
import { mapOption } from '../../../platform/tables/header-map.js';
import { RowReader, countFields, machineFields } from './rows.js';
import { textOf } from './values.js';

const optionNames = ['map', 'sheet', 'headerRow', 'delimiter', 'encoding', 'decimal'];

/** CSV or xlsx, with a row for each record and the attributes' names as headers. */
export const table: SourceReader = {
  format: 'table',
  detect: ({ name }) => /\.(?:[ct]sv|xlsx)$/i.test(name),
  checkMapping: (mapping) => void optionsOf(mapping),

  async read(file, mapping, identity) {
    if (/^\s*(?:\{\s*"|\[\s*[[{]|<[?!\w])/.test(file.head()))
      throw unreadable('It is JSON or XML, and no table.');
    const options = optionsOf(mapping);
    const ragged = new Set<Row>();
    const parsed = await readTable(
      file.bytes,
      [...new Set([...machineFields, ...(identity ?? [])])],
      options,
      ragged,
    ).catch(withoutQuotes);
    const columns = parsed.columns.filter(({ isSkipped }) => !isSkipped);
    const rows = new RowReader(
      columns.map(({ key }) => key),
      identity,
    );
    if (!columns.some(({ key }) => rows.identifies(key)))
      throw unreadable(
        'No column is an identifier, such as hostname or serial, or is named __key. The mapping can rename one.',
      );
    const readers = [];
    for (const column of columns)
      readers.push(await cooperate(ColumnReader.of(parsed, column, options)));
    return findingsOf(parsed, readers, rows, ragged, cutRow(file, parsed));
  },
};

function optionsOf(mapping: Json | undefined): TableOptions {
  if (mapping === undefined) return {};
  if (!isRecord(mapping))
    throw badRequest(
      'mapping',
      'For a table it is an object, such as {"map": "Host:hostname,Notes:"}.',
    );
  const given = Object.entries(mapping).map(([name, value]) => {
    if (!optionNames.includes(name))
      throw badRequest('mapping', `${quote(name)} is none of ${optionNames.join(', ')}.`);
    if (typeof value !== 'string' && typeof value !== 'number')
      throw badRequest(`mapping.${name}`, 'Give a text.');
    return [name, name === 'map' ? [String(value)] : String(value)];
  });
  const options = Object.fromEntries(given) as TableOptions;
  mapOption(options.map);
  headerRowOption(options.headerRow);
  delimiterOption(options.delimiter);
  decimalOption(options.decimal);
  return options;
}

/** An import's refusals show cells, which a run would keep in the log. Only the options' names stay. */
function withoutQuotes(error: unknown): never {
  if (!(error instanceof Refusal) || error.kind === 'too-large') throw error;
  const names = optionNames.join('|');
  const quoted = new RegExp(`"(?:${names})"|"(?:[^"\\\\]|\\\\.)*"?`, 'gs');
  const message = error.message.replace(quoted, (text) =>
    optionNames.includes(text.slice(1, -1)) ? text : '…',
  );
  throw unreadable(
    message.includes('option') ? `${message} Options go into the source's mapping.` : message,
  );
}

/** Nothing else shows that a CSV file was cut. */
function cutRow({ bytes }: SourceFile, { rows, columns, report }: Table): Row | undefined {
  const [last, width] = [rows.at(-1), (columns.at(-1)?.index ?? 0) + 1];
  const isEnded =
    report.format === 'xlsx' || bytes.subarray(-2).some((byte) => byte === 10 || byte === 13);
  const areWhole = () => rows.every((row) => row === last || row.cells.length >= width);
  return !isEnded && last && last.cells.length < width && areWhole() ? last : undefined;
}

function* findingsOf(
  { rows }: Table,
  columns: readonly ColumnReader[],
  reader: RowReader,
  ragged: ReadonlySet<Row>,
  cut?: Row,
): Iterable<Finding> {
  for (const row of rows) {
    const place = `Row ${row.number}`;
    if (ragged.has(row)) yield skipped(`${place} was skipped: it has a cell without a header.`);
    else if (row === cut) yield skipped(`${place} was skipped: the file is cut off in it.`);
    else {
      const cells = columns.map(
        (each) =>
          [each.column.key, cellOf(each, row, reader.attributeOf(each.column.key))] as const,
      );
      yield* reader.read(Object.fromEntries(cells), place);
    }
  }
}

function cellOf(column: ColumnReader, row: Row, attribute: string): unknown {
  const cell = row.cells[column.column.index];
  if (typeof cell === 'object' && cell.kind === 'error') return undefined;
  if (!countFields.includes(attribute)) return column.textIn(row);
  try {
    return textOf(column.read(row, { type: 'integer' }));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return column.textIn(row);
  }
}
