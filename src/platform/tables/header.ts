import { ensure } from '../../domain/maps.js';
import { type Refusal, quote, refuse } from '../../domain/refusal.js';
import { suggest } from '../../domain/suggest.js';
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

/** A list in a query string loses the spaces around its commas. */
const asMapped = (header: string) => loosely(header).replace(/ ?, ?/g, ',');

type MapEntry = readonly [header: string, name: string];

const badHeader = (row: Row, problem: string): Refusal =>
  refuse('invalid', 'table.bad-header', `row ${row.number}`, `Row ${row.number}: ${problem}`);

/** Finds the header among the first rows, and matches it against the columns the caller knows. */
export class HeaderFinder {
  /** From the strictest way of matching to the loosest, the keys that each spelling may mean. */
  private readonly spellings;
  private readonly renamed = new Map<string, MapEntry[]>();

  constructor(
    known: readonly (string | KnownColumn)[],
    private readonly headerRow?: number,
    map: readonly MapEntry[] = [],
  ) {
    for (const entry of map) ensure(this.renamed, asMapped(entry[0]), () => []).push(entry);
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
    return new Set(
      sample(row)
        .map(textOf)
        .flatMap((text) => (this.mapped(text) ? [asMapped(text)] : this.keysOf(text))),
    ).size;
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
    const skipped: Column[] = [];
    const headers = row.cells.map(textOf);
    this.requireMapped(row, headers);
    for (const [index, header] of headers.entries()) {
      for (const name of header === '' ? [] : (this.mapped(header) ?? [header])) {
        if (name === '') {
          skipped.push({ index, header, key: header, isKnown: false, isSkipped: true });
          continue;
        }
        const [match, rival] = this.keysOf(name);
        if (match !== undefined && rival !== undefined) {
          const problem = `the header ${quote(name)} may mean ${quote(match)} or ${quote(rival)}.`;
          throw badHeader(row, `${problem} Spell it as one of them.`);
        }
        const key = match ?? name;
        const earlier = columns.get(key);
        if (earlier) {
          const both = `columns ${columnLetters(earlier.index)} and ${columnLetters(index)}`;
          const mend = 'Rename or remove one, or set the "headerRow" option if this is no header.';
          throw badHeader(row, `${both} are both ${quote(key)}. ${mend}`);
        }
        columns.set(key, { index, header, key, isKnown: match !== undefined });
      }
    }
    return [...columns.values(), ...skipped];
  }

  private mapped(header: string): string[] | undefined {
    if (this.renamed.size === 0 || header.length > 2048) return undefined;
    const entries = this.renamed.get(asMapped(header));
    // A file may have both `name` and `Name`.
    const exact = entries?.filter(([given]) => given === header);
    return (exact?.length ? exact : entries)?.map(([, name]) => name);
  }

  /** A misspelt header would let its column in under the old name. */
  private requireMapped(row: Row, headers: readonly string[]): void {
    if (this.renamed.size === 0) return;
    const present = new Set(headers.map(asMapped));
    for (const [spelling, [[header = ''] = []]] of this.renamed) {
      if (present.has(spelling)) continue;
      const message = `The header in row ${row.number} has no column ${quote(header)}. ${suggest(header, headers)}`;
      throw refuse('invalid', 'table.missing-column', 'map', message);
    }
  }

  private keysOf(header: string): string[] {
    for (const { keys, spell } of header.length > 2048 ? [] : this.spellings) {
      const found = keys.size > 0 && keys.get(spell(header));
      if (found) return [...found];
    }
    return [];
  }
}
