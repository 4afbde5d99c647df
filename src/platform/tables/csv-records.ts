import { requireWithin } from '../../domain/limits.js';
import { Refusal } from '../../domain/refusal.js';
import { type Cell, type Row, tableLimits } from './table.js';

const QUOTE = 0x22;
const SPACE = 0x20;
const LF = 0x0a;
const CR = 0x0d;

/**
 * Splits CSV into records. It tells quoted cells from bare ones, which is how empty and padded text
 * survive; csv-parse does that only through a callback for each cell, at many times the cost.
 */
export class CsvRecords {
  /** Quotes inside bare cells: legal, as in `19" rack`, but many of them suggest another delimiter. */
  strayQuotes = 0;
  private at = 0;
  private readonly delimiter: number;

  constructor(
    private readonly text: string,
    delimiter: string,
    private number = 0,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  next(): Row | undefined {
    const { text } = this;
    if (this.at >= text.length) return undefined;
    this.number++;
    const cells: Cell[] = [];
    do {
      cells.push(this.cell(cells.length + 1));
      requireWithin(cells.length, tableLimits.columns, 'columns');
    } while (text.charCodeAt(this.at++) === this.delimiter);
    if (text.charCodeAt(this.at - 1) === CR) {
      // CR CR LF is what a text-mode write on Windows makes of CR LF.
      if (text.startsWith('\r\n', this.at)) this.at += 2;
      else if (text.charCodeAt(this.at) === LF) this.at++;
    }
    return { number: this.number, cells };
  }

  private cell(column: number): Cell {
    const start = this.at;
    this.skipPadding();
    if (this.text.charCodeAt(this.at) === QUOTE) return this.quotedCell(column);
    for (; !this.atCellEnd(); this.at++) {
      if (this.text.charCodeAt(this.at) === QUOTE) this.strayQuotes++;
    }
    return this.text.slice(start, this.at);
  }

  private quotedCell(column: number): Cell {
    const { text } = this;
    let end = text.indexOf('"', this.at + 1);
    while (end !== -1 && text.charCodeAt(end + 1) === QUOTE) end = text.indexOf('"', end + 2);
    if (end === -1) throw this.malformed(column, 'a quote is never closed');
    const content = text.slice(this.at + 1, end).replaceAll('""', '"');
    this.at = end + 1;
    this.skipPadding();
    if (!this.atCellEnd()) throw this.malformed(column, 'text follows the closing quote');
    return { kind: 'exact', text: content };
  }

  private skipPadding(): void {
    if (this.delimiter === SPACE) return;
    while (this.text.charCodeAt(this.at) === SPACE) this.at++;
  }

  private atCellEnd(): boolean {
    const code = this.text.charCodeAt(this.at);
    return code === this.delimiter || code === LF || code === CR || this.at >= this.text.length;
  }

  private malformed(column: number, problem: string): Refusal {
    const detail = `Row ${this.number}, column ${column}: ${problem}. Double each quote inside a quoted cell, or set the "delimiter" option.`;
    return new Refusal('malformed', 'table.malformed', detail, [], { row: this.number, column });
  }
}
