// Tab-separated text, as spreadsheets put it on the clipboard.

export type Table = readonly (readonly string[])[];

const needsQuotes = /^"|[\t\r\n]/;

export function writeTsv(table: Table): string {
  const field = (text: string) =>
    needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  return table.map((row) => `${row.map(field).join('\t')}\n`).join('');
}

export function readTsv(text: string): string[][] {
  // A quote that does not enclose a whole field is text, as in 19" rack.
  const field = /(?:"([^"]*(?:""[^"]*)*)"|([^\t\r\n]*))(\t|\r\n?|\n|$)/y;
  const table: string[][] = [];
  let row: string[] = [];
  while (field.lastIndex < text.length || row.length > 0) {
    const [, quoted, bare = '', end] = field.exec(text) ?? [];
    row.push(quoted?.replaceAll('""', '"') ?? bare);
    if (end === '\t') continue;
    table.push(row);
    row = [];
  }
  return table;
}
