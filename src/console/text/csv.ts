import type { Table } from './tsv.js';

/** For a spreadsheet: with a byte order mark, and with a quote before what would be a formula. */
export function writeCsv(table: Table): string {
  const field = (text: string) => {
    const guarded = /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
    return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
  };
  return `\uFEFF${table.map((row) => `${row.map(field).join()}\r\n`).join('')}`;
}
