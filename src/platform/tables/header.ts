import { type Refusal, quote, refuse } from '../../domain/refusal.js';
import { normalised } from '../../domain/unicode.js';
import {
  type Cell,
  type Column,
  type KnownColumn,
  type Row,
  columnLetters,
  isEmpty,
  rawText,
  tableLimits,
  textOf,
} from './table.js';

/** How many cells a row has up to its last filled one. */
export const extent = (cells: readonly Cell[]): number =>
  cells.findLastIndex((cell) => !isEmpty(cell)) + 1;

/** Enough cells to tell a header from a title, however wide a file is. */
const sample = (row: Row) => row.cells.slice(0, 256);

const filled = (row: Row) => sample(row).filter((cell) => rawText(cell).trim() !== '').length;

const loosely = (name: string) =>
  normalised(name, 'NFC')
    .replace(/[\u200B\uFEFF]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .toLowerCase();

const badHeader = (row: Row, problem: string): Refusal =>
  refuse('invalid', 'table.bad-header', `row ${row.number}`, `Row ${row.number}: ${problem}`);

/** Finds the header among the first rows, and matches it against the columns the caller knows. */
export class HeaderFinder {
  /** From the strictest way of matching to the loosest, the keys that each spelling may mean. */
  private readonly spellings;

  constructor(
    known: readonly (string | KnownColumn)[],
    private readonly headerRow?: number,
  ) {
    const columns = known.map((column) => (typeof column === 'string' ? { key: column } : column));
    const index = (
      names: (column: KnownColumn) => readonly string[],
      spell = (name: string) => name,
    ) => {
      const keys = new Map<string, Set<string>>();
      for (const column of columns) {
        for (const name of names(column).map((given) => spell(given))) {
          keys.set(name, (keys.get(name) ?? new Set<string>()).add(column.key));
        }
      }
      return { keys, spell };
    };
    this.spellings = [
      index(({ key }) => [key]),
      index(({ aliases = [] }) => aliases),
      index(({ key }) => [key], loosely),
      index(({ aliases = [] }) => aliases, loosely),
    ];
  }

  /** False for the rows that the `headerRow` option skips. */
  mayBeTable(row: Row): boolean {
    return row.number >= (this.headerRow ?? 0);
  }

  countKnown(row: Row): number {
    return new Set(sample(row).flatMap((cell) => this.keysOf(textOf(cell)))).size;
  }

  find(allRows: readonly Row[]): Row | undefined {
    if (this.headerRow) return allRows.find(({ number }) => number === this.headerRow);
    const rows = allRows.slice(0, tableLimits.previewRows);
    const known = rows.map((row) => this.countKnown(row));
    const mostKnown = Math.max(...known);
    const candidates = rows.filter((_, index) => known[index] === mostKnown);
    // A title is narrower than the table below it, and is one cell or has an empty row beneath.
    const isTitle = (row: Row, index: number) => {
      const wider = candidates.slice(index + 1).find((next) => filled(next) > filled(row));
      if (
        !wider ||
        rows.some((next) => next.number < wider.number && filled(next) >= filled(wider))
      ) {
        return false;
      }
      const isSetApart = wider.number - row.number > rows.indexOf(wider) - rows.indexOf(row);
      return filled(row) <= 1 || (isSetApart && extent(wider.cells) > extent(row.cells));
    };
    return candidates.find((row, index) => !isTitle(row, index));
  }

  /** The columns that have a name. */
  columnsOf(row: Row): Column[] {
    const columns = new Map<string, Column>();
    for (const [index, cell] of row.cells.entries()) {
      const header = textOf(cell);
      if (header === '') continue;
      const [match, rival] = this.keysOf(header);
      if (match !== undefined && rival !== undefined) {
        const problem = `the header ${quote(header)} may mean ${quote(match)} or ${quote(rival)}.`;
        throw badHeader(row, `${problem} Spell it as one of them.`);
      }
      const key = match ?? header;
      const earlier = columns.get(key);
      if (earlier) {
        const both = `columns ${columnLetters(earlier.index)} and ${columnLetters(index)}`;
        const mend = 'Rename or remove one, or set the "headerRow" option if this is no header.';
        throw badHeader(row, `${both} are both ${quote(key)}. ${mend}`);
      }
      columns.set(key, { index, header, key, isKnown: match !== undefined });
    }
    return [...columns.values()];
  }

  private keysOf(header: string): string[] {
    for (const { keys, spell } of header.length > 2048 ? [] : this.spellings) {
      const found = keys.size > 0 && keys.get(spell(header));
      if (found) return [...found];
    }
    return [];
  }
}
