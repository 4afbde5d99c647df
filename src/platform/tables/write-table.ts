import { Readable } from 'node:stream';
import { requireWithin } from '../../domain/limits.js';
import { type ValueRows, chunksOf } from './chunks.js';
import { csvLine } from './csv-writer.js';
import { delimiterOption } from './options.js';
import { type TableFormat, tableLimits } from './table.js';

export const mediaTypes: Readonly<Record<TableFormat, string>> = {
  csv: 'text/csv; charset=utf-8',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
};

export interface WriteOptions {
  readonly format: TableFormat;
  readonly delimiter?: string;
  /** The name of the xlsx sheet. */
  readonly sheet?: string;
}

/**
 * Streams a file that `readTable` and `ColumnReader` read back as the same values. Rows are pulled
 * as the stream is read. A bad option is refused at once, before any byte is sent.
 */
export function writeTable(
  headers: readonly string[],
  rows: ValueRows,
  options: WriteOptions,
): Readable {
  requireWithin(headers.length, tableLimits.columns, 'columns');
  const delimiter = delimiterOption(options.delimiter) ?? ',';
  async function* chunks() {
    if (options.format === 'xlsx') {
      const { xlsxChunks } = await import('./xlsx-writer.js');
      yield* xlsxChunks(headers, rows, options.sheet ?? '');
    } else {
      const isDetectable = ',;\t|'.includes(delimiter) && !/^sep=/i.test(headers[0] ?? '');
      const declaration = isDetectable ? '' : `sep=${delimiter}\r\n`;
      // Without the byte-order mark Excel reads the file in a code page.
      const start = `\uFEFF${declaration}${csvLine(headers, delimiter)}`;
      yield* chunksOf(start, rows, (row) => csvLine(row, delimiter));
    }
  }
  return Readable.from(chunks(), { objectMode: false });
}
