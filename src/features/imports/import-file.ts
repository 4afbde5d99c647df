import { quote, refuse } from '../../domain/refusal.js';
import { suggest } from '../../domain/suggest.js';
import { cooperate } from '../../platform/cooperate.js';
import {
  ColumnReader,
  type KnownColumn,
  type Table,
  type TableOptions,
  readTable,
} from '../../platform/tables/index.js';

/** A file that is parsed, with its cells still untyped. */
export interface ImportFile {
  readonly table: Table;
  readonly readers: readonly ColumnReader[];
  readonly ignored: readonly ColumnReader[];
}

export const isNamed = ({ column }: ColumnReader, name: string): boolean =>
  [column.key, column.header].some((each) => each.toLowerCase() === name.trim().toLowerCase());

/** Does all that needs no data before the write begins, since other writes wait for that. */
export async function readFile(
  bytes: Uint8Array,
  known: readonly (string | KnownColumn)[],
  options: TableOptions & { readonly ignore?: readonly string[] },
): Promise<ImportFile> {
  const { ignore = [] } = options;
  const table = await readTable(bytes, known, options);
  const all: ColumnReader[] = [];
  for (const column of table.columns)
    all.push(await cooperate(ColumnReader.of(table, column, options)));
  for (const name of ignore) {
    // A misspelt name would let the column in.
    if (!all.some((reader) => isNamed(reader, name))) throw noSuchColumn(table, name, 'ignore');
  }
  const isIgnored = (reader: ColumnReader) =>
    reader.column.isSkipped || ignore.some((name) => isNamed(reader, name));
  return {
    table,
    readers: all.filter((reader) => !isIgnored(reader)),
    ignored: all.filter(isIgnored),
  };
}

export function noSuchColumn({ columns, report }: Table, name: string, option: string) {
  const advice = suggest(
    name,
    columns.map(({ header }) => header),
  );
  const message = `The header in row ${report.headerRow} has no column ${quote(name)}. ${advice}`;
  return refuse('invalid', 'table.missing-column', option, message);
}
