import { Refusal, quote } from '../../domain/refusal.js';
import { normalised, tidy } from '../../domain/unicode.js';
import { cellText } from '../../domain/values/cell-text.js';
import { type Shape, fromStrings } from '../../domain/values/convert.js';
import { type Format, normalise } from '../../domain/values/formats.js';
import {
  type Value,
  type ValueType,
  isArrayValue,
  itemsOf,
  typeOf,
} from '../../domain/values/value.js';
import { type Work, forEach } from '../../domain/work.js';
import { Conventions, type ConventionsUsed, wrongCell } from './conventions.js';
import { isJsonList, jsonListItems } from './lists.js';
import { isSavedAs } from './numbers.js';
import type { TableOptions } from './options.js';
import { type Cell, type Column, type Row, type Table, isEmpty, rawText, textOf } from './table.js';

/** How a column was read, for a dry run to show. */
export interface ColumnReport extends Readonly<ConventionsUsed> {
  readonly header: string;
  readonly key: string;
  /** Like `integer` or `text[]`. Several if the rows asked for different ones. */
  readonly types: readonly string[];
  readonly emptyCells: number;
}

const spellings = (words: string, value: string) =>
  words.split(' ').map((word) => [word, value] as const);
const booleans = new Map([
  ...spellings(
    'true t yes y on 1 x ✓ wahr ja vrai oui verdadero sí si vero sì waar sim verdadeiro prawda sant истина',
    'true',
  ),
  ...spellings(
    'false f no n off 0 falsch nein faux non falso onwaar nee não fałsz falskt ложь',
    'false',
  ),
]);

/** Reads the cells of one column as the types that the caller names. */
export class ColumnReader {
  private readonly types = new Set<string>();
  private emptyCells = 0;

  private constructor(
    readonly column: Column,
    private readonly conventions: Conventions,
    private readonly emptyTexts: ReadonlySet<string>,
  ) {}

  /** Looks through the whole column first, so that one unambiguous cell can settle the others. */
  static *of(table: Table, column: Column, options: TableOptions = {}): Work<ColumnReader> {
    const conventions = new Conventions(options, table.report.delimiter === ';');
    const reader = new ColumnReader(
      column,
      conventions,
      new Set(options.empty?.map((text) => text.trim().toLowerCase())),
    );
    yield* forEach(table.rows, ({ cells }) => {
      const cell = cells[column.index] ?? '';
      if (reader.isEmpty(cell)) reader.emptyCells++;
      else if (isText(cell)) conventions.observe(rawText(cell).trim());
    });
    return reader;
  }

  /**
   * The cell's value, or undefined for an empty cell. What `shape` leaves open comes from `current`,
   * the value that the CI has now, and is otherwise single text. A cell that spells `current` gives
   * `current` itself, even if an editor has dropped its quotes. Note a refusal under `pathOf(row)`.
   */
  read(row: Row, shape: Shape = {}, current?: Value): Value | undefined {
    const cell = row.cells[this.column.index] ?? '';
    const type = shape.type ?? (current === undefined ? 'text' : typeOf(current));
    const isArray = shape.isArray ?? (current !== undefined && isArrayValue(current));
    this.types.add(isArray ? `${type}[]` : type);
    if (typeof cell !== 'string' && cell.kind === 'error' && !this.isEmpty(cell)) {
      throw wrongCell(`The cell holds ${quote(cell.text)} in place of a value.`);
    }
    if (current !== undefined && this.spells(cell, current)) return current;
    if (this.isEmpty(cell)) return undefined;
    const holdsText = !isArray && ['text', 'multiline_text', 'yaml'].includes(type);
    if (!holdsText && rawText(cell).trim() === '') return undefined;
    if (shape.format && type === 'text') return this.formatted(cell, shape.format, isArray);
    if (isArray) return fromStrings(type, true, this.items(cell, type));
    // Padding is part of a YAML document's meaning.
    const text = type === 'yaml' ? rawText(cell) : textOf(cell);
    return fromStrings(type, false, [this.plainText(text, type, !isText(cell))]);
  }

  /** The cell as the file spells it. Empty if it means no value. */
  textIn(row: Row): string {
    const cell = row.cells[this.column.index] ?? '';
    return this.isEmpty(cell) ? '' : textOf(cell);
  }

  /** Names a cell for `Violations`: `row 7, column "cores"`. */
  pathOf(row: Row): string {
    return `row ${row.number}, column ${quote(this.column.header)}`;
  }

  /** Complete once the rows have been read. */
  report(): ColumnReport {
    const { header, key } = this.column;
    const { emptyCells } = this;
    return { header, key, types: [...this.types], emptyCells, ...this.conventions.used };
  }

  /** In the stored spelling. What is no address stays as it is, for the trait to refuse. */
  private formatted(cell: Cell, format: Format, isArray: boolean): Value | undefined {
    const whole = tidy(rawText(cell));
    if (whole === '') return undefined;
    const stored = (text: string) =>
      format === 'date' ? this.conventions.day(tidy(text)) : (normalise(format, text) ?? text);
    if (!isArray) return fromStrings('text', false, [stored(whole)]);
    // One value may hold a separator or start with a bracket, and spaces alone may part addresses.
    const items =
      normalise(format, whole) && !/\n/.test(rawText(cell).trim())
        ? [whole]
        : this.items(cell, 'text');
    const split = (item: string) => {
      const words = item.split(/\s+/);
      return !normalise(format, item) && words.every((word) => normalise(format, word))
        ? words
        : item;
    };
    return fromStrings('text', true, items.flatMap(split).map(stored));
  }

  private isEmpty(cell: Cell): boolean {
    const { emptyTexts } = this;
    return (
      isEmpty(cell) || (emptyTexts.size > 0 && emptyTexts.has(rawText(cell).trim().toLowerCase()))
    );
  }

  private spells(cell: Cell, current: Value): boolean {
    if (typeOf(current) === 'double') {
      // Text cannot be compared: in a column of decimal commas, 1.234 is not the double 1.234.
      if (typeof cell === 'string' || cell.kind !== 'number' || isArrayValue(current)) return false;
      return isSavedAs(Number(itemsOf(current)[0]), Number(cell.text));
    }
    const [text, exported] = [rawText(cell), cellText(current)];
    if (text === exported) return true;
    // Editors change line ends and how accents are encoded, and UTF-8 cannot hold half a surrogate pair.
    const asSaved = (each: string) =>
      normalised(each.replace(/\r\n?/g, '\n').replace(/[\uD800-\uDFFF]/gu, '\uFFFD'), 'NFC');
    return /[\r\n\u0080-\uFFFF]/.test(text) && asSaved(text) === asSaved(exported);
  }

  private items(cell: Cell, type: ValueType): string[] {
    const text = rawText(cell).trim();
    if (!isText(cell)) return [this.plainText(text, type, true)];
    if (!isJsonList(text)) {
      if (type === 'json' || type === 'yaml') return [text];
      const items = this.conventions.splitList(text, type === 'double');
      return items.map((item) => this.plainText(item, type, false));
    }
    return this.jsonItems(text).map((source) => {
      if (type === 'json') return source;
      const item = source.trim();
      if (item.startsWith('"')) return this.plainText(JSON.parse(item) as string, type, false);
      if (/^[[{n]/.test(item)) throw wrongCell(`${quote(item)} cannot be in an array of ${type}.`);
      return this.plainText(item, type, true);
    });
  }

  private jsonItems(text: string): string[] {
    try {
      return jsonListItems(text);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw wrongCell(`${quote(text)} is not a JSON array like ["a", "b"]. ${error.message}`);
    }
  }

  /** The text that `fromStrings` reads. A typed cell follows no column's conventions. */
  private plainText(text: string, type: ValueType, isTyped: boolean): string {
    switch (type) {
      case 'double':
        return isTyped ? text : this.conventions.number(text.trim(), false);
      case 'integer':
        return wholeNumber(isTyped ? text : this.conventions.number(text.trim(), true));
      case 'boolean':
        return booleans.get(text.trim().toLowerCase()) ?? text;
      case 'datetime':
        return this.conventions.datetime(text.trim());
      default:
        return text;
    }
  }
}

const isText = (cell: Cell) => typeof cell === 'string' || cell.kind === 'exact';

function wholeNumber(plain: string): string {
  if (!/\de[+-]?\d+$/i.test(plain)) return plain.replace(/\.0+$/, '');
  // 1.25E+02 spells out every digit, which 1.25E+15 does not.
  const [, first = '', rest = '', power = ''] =
    /^([+-]?\d)(?:\.(\d+))?e\+?(\d+)$/i.exec(plain) ?? [];
  const [digits, fraction] = [rest.slice(0, Number(power)), rest.slice(Number(power))];
  if (first && digits.length === Number(power) && /^0*$/.test(fraction)) return first + digits;
  throw wrongCell(
    `${quote(plain)} may have lost digits in a spreadsheet. Format the column as text and write the integer in full.`,
  );
}
