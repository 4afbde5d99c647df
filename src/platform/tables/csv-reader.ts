import { requireWithin } from '../../domain/limits.js';
import { Refusal, quote, refuse } from '../../domain/refusal.js';
import type { Work } from '../../domain/work.js';
import { CsvRecords } from './csv-records.js';
import { needsQuotes } from './csv-writer.js';
import { unguardFormula } from './formula-guard.js';
import { type HeaderFinder, extent } from './header.js';
import { MemoryForecast } from './memory-forecast.js';
import { type Cell, type Row, rawText, tableLimits } from './table.js';

const usualDelimiters = [',', ';', '\t', '|'];

/** The rows of a CSV file that hold something. */
export function* readCsv(
  saved: string,
  option: string | undefined,
  headers: HeaderFinder,
): Work<{ rows: Row[]; delimiter: string }> {
  const file = withoutFence(saved);
  const declared = /^("?)sep=([^\r\n])\1[,;\t ]*(?:\r\n?|\n|$)/i.exec(file);
  // The last character is the end-of-file mark of DOS.
  const text = file.slice(declared?.[0].length, file.endsWith('\n\x1a') ? -1 : undefined);
  const open = (delimiter: string) => new CsvRecords(text, delimiter, declared ? 1 : 0);
  const delimiter = option ?? declared?.[2] ?? (yield* detectDelimiter(open, headers));

  // Some programs quote every cell, and there `""` is only an empty cell.
  const header = headers.find(yield* preview(open(delimiter), headers));
  const quotesEverything = header?.cells.some(
    (cell) => typeof cell !== 'string' && !needsQuotes(cell.text, delimiter),
  );
  const rows: Row[] = [];
  const records = open(delimiter);
  let cellCount = 0;
  const forecast = new MemoryForecast(text.length);
  for (let record = records.next(); record; record = records.next()) {
    const cells = record.cells.map((cell) => unguard(quotesEverything ? rawText(cell) : cell));
    if (extent(cells) > 0) rows.push({ number: record.number, cells });
    requireWithin(rows.length, tableLimits.rows, 'rows');
    requireWithin((cellCount += cells.length), tableLimits.cells, 'cells');
    forecast.add(cells);
    if (cells.length > 100 || record.number % 64 === 0) yield;
  }
  return { rows, delimiter };
}

/** Empties the lines of a Markdown code fence around the table, so that rows keep their numbers. */
function withoutFence(text: string): string {
  const opening = /^```\w*(?=[\r\n])/.exec(text);
  const isFenced = opening && text.trimEnd().endsWith('\n```');
  return isFenced ? text.trimEnd().slice(opening[0].length, -3) : text;
}

function unguard(cell: Cell): Cell {
  const text = unguardFormula(rawText(cell));
  return text === rawText(cell) ? cell : { kind: 'exact', text };
}

function* preview(records: CsvRecords, headers: HeaderFinder): Work<Row[]> {
  const rows: Row[] = [];
  try {
    for (let row = records.next(); row && row.number <= tableLimits.rows; row = records.next()) {
      if (extent(row.cells) > 0 && headers.mayBeTable(row)) rows.push(row);
      if (rows.length === tableLimits.previewRows) break;
      yield;
    }
  } catch (error) {
    // The full read reports it, if this delimiter is chosen all the same.
    if (!(error instanceof Refusal)) throw error;
    // With any other delimiter, a header that is too wide would pass for one column.
    if (error.kind === 'too-large' && rows.length === 0) throw error;
  }
  return rows;
}

/** Takes the delimiter that finds the most known columns, and then the most rows of equal width. */
function* detectDelimiter(
  open: (delimiter: string) => CsvRecords,
  headers: HeaderFinder,
): Work<string> {
  const trials = [];
  for (const delimiter of usualDelimiters) {
    const records = open(delimiter);
    const rows = yield* preview(records, headers);
    const header = headers.find(rows);
    if (!header) continue;
    const width = header.cells.length;
    const body = rows.filter(({ number }) => number >= header.number);
    const split = body.filter(({ cells }) => cells.length > 1).length;
    const isTable = width > 1 && (header === rows[0] || (split > 1 && split > body.length / 2));
    const even = body.filter(({ cells }) => cells.length === width).length;
    const known = headers.countKnown(header);
    trials.push({ delimiter, isTable, known, even, width, strays: records.strayQuotes });
  }
  type Trial = (typeof trials)[number];
  const compare = (a: Trial, b: Trial) =>
    b.known - a.known ||
    Number(b.isTable) - Number(a.isTable) ||
    b.even - a.even ||
    a.strays - b.strays ||
    b.width - a.width ||
    // Commas and semicolons turn up in prose, and tabs do not.
    Number(b.delimiter === '\t') - Number(a.delimiter === '\t');
  const [best, second] = trials.sort(compare);
  if (best?.isTable && second && compare(best, second) === 0) {
    const message = `Both ${quote(best.delimiter)} and ${quote(second.delimiter)} split this file into columns. Set the "delimiter" option.`;
    throw refuse('malformed', 'table.ambiguous', 'delimiter', message);
  }
  return best?.delimiter ?? ',';
}
