import { type DateOrder, type DateReading, dateReadings } from '../../domain/dates.js';
import { Refusal, quote } from '../../domain/refusal.js';
import { parseDateTime } from '../../domain/time.js';
import { splitCurrency } from './currency.js';
import { isJsonList, listSeparators } from './lists.js';
import { isAmbiguousNumber, plainNumber, provenMark } from './numbers.js';
import { type DecimalMark, type TableOptions, dateFormatOption, decimalOption } from './options.js';
import { TimeZone } from './time-zone.js';

/** The conventions that reading a column relied on. */
export interface ConventionsUsed {
  decimal?: DecimalMark;
  dateFormat?: DateOrder;
  timeZone?: string;
  listSeparator?: string;
  currency?: string;
}

export const wrongCell = (detail: string) => new Refusal('invalid', 'value.wrong-type', detail);
const ambiguous = (detail: string) => new Refusal('invalid', 'table.ambiguous', detail);

const onlyOne = <T>(items: ReadonlySet<T>) => (items.size === 1 ? [...items][0] : undefined);

/** How one column spells numbers, dates and lists: by an option, or else as its own cells prove. */
export class Conventions {
  readonly used: ConventionsUsed = {};
  private readonly decimal?: DecimalMark;
  private readonly dateOrder?: DateOrder;
  private readonly timeZone: TimeZone;
  private readonly provenMarks = new Set<DecimalMark>();
  private readonly provenOrders = new Set<DateOrder>();
  private readonly currencies = new Set<string>();
  private readonly separators = new Set<string>();

  constructor(
    options: TableOptions,
    /** Semicolons are what spreadsheets use where the decimal mark is a comma. */
    private readonly hasSemicolons: boolean,
  ) {
    this.decimal = decimalOption(options.decimal);
    this.dateOrder = dateFormatOption(options.dateFormat);
    this.timeZone = new TimeZone(options.timeZone || 'UTC');
  }

  observe(text: string): void {
    if (isJsonList(text)) return;
    for (const separator of listSeparators) {
      if (text.includes(separator)) this.separators.add(separator);
    }
    const money = splitCurrency(text);
    if (money) this.currencies.add(money.currency);
    const mark = provenMark(money?.amount ?? text);
    if (mark) this.provenMarks.add(mark);
    if (!/^\d\d?[-/.] ?\d\d?[-/.]/.test(text)) return;
    const [only, other] = this.likelyReadings(text);
    if (only?.order && !other) this.provenOrders.add(only.order);
  }

  splitList(text: string, holdsNumbers: boolean): string[] {
    const separator = listSeparators.find((each) => this.separators.has(each));
    if (!separator) return [text];
    if (holdsNumbers && separator === ',' && this.decimal !== '.' && plainNumber(text, ',')) {
      if (this.decimal || !text.includes(',')) return [text];
      throw ambiguous(`${quote(text)} may be one number or two. Set the "decimal" option.`);
    }
    this.used.listSeparator = separator;
    return text
      .split(separator)
      .map((item) => item.trim())
      .filter((item) => item !== '');
  }

  /** A number in plain notation. */
  number(given: string, isInteger: boolean): string {
    if (/^-?\d+$/.test(given)) return given;
    const text = this.amountIn(given);
    let mark = this.decimal ?? provenMark(text) ?? onlyOne(this.provenMarks);
    if (!mark && isAmbiguousNumber(text)) {
      const isPlainDouble = !isInteger && !this.hasSemicolons && text.includes('.');
      if (!isPlainDouble || this.provenMarks.size > 0) {
        const readings = `${plainNumber(text, '.')} or ${plainNumber(text, ',')}`;
        throw ambiguous(
          `${quote(text)} may be ${readings}. Set the "decimal" option to "." or ",".`,
        );
      }
    }
    mark ??= '.';
    const plain = plainNumber(text, mark);
    if (plain === undefined) {
      const hint = this.decimal ? ` with the "decimal" option ${quote(mark)}` : '';
      throw wrongCell(
        `${quote(given)} is not a number${hint}.${/\d/.test(given) ? '' : ' If it means no value, name it in the "empty" option.'}`,
      );
    }
    if (/[.,]/.test(text)) this.used.decimal = mark;
    return plain;
  }

  /** The sign is dropped, so amounts in two currencies would look comparable. */
  private amountIn(text: string): string {
    const money = splitCurrency(text);
    if (!money) return text;
    if (this.currencies.size > 1) {
      const all = [...this.currencies].slice(0, 5).join(' and ');
      throw ambiguous(
        `${quote(text)} is in a column that has ${all}. Convert them to one currency, or import the column as text.`,
      );
    }
    this.used.currency = money.currency;
    return money.amount;
  }

  /** A datetime in RFC 3339. */
  datetime(text: string): string {
    if (parseDateTime(text)) return text;
    const { local, offset } = this.chooseReading(text);
    if (offset) return local + offset;
    const { name } = this.timeZone;
    const [only, other] = this.timeZone.offsetsOf(local);
    if (!only || other) {
      const problem = `${quote(text)} ${only ? 'occurs twice' : 'does not occur'} in ${name}`;
      throw ambiguous(`${problem}. Add an offset to it, or set the "timeZone" option to one.`);
    }
    this.used.timeZone = name;
    return local + only;
  }

  /** The day that a text names, on which no time zone bears. */
  day(text: string): string {
    const { local, offset } = this.chooseReading(text, '2027-03-31');
    if (!offset || /T00:00:00(\.0+)?$/.test(local)) return local.slice(0, 10);
    throw ambiguous(
      `${quote(text)} is a moment, whose day depends on the place. Write the day, like 2027-03-31.`,
    );
  }

  private chooseReading(text: string, example = '2026-03-31 08:00'): DateReading {
    const readings = this.dateOrder ? dateReadings(text) : this.likelyReadings(text);
    const [first] = readings;
    if (!first) {
      const hint = dateReadings(text).length > 0 ? ', or set the "dateFormat" option' : '';
      throw wrongCell(`${quote(text)} is not a date. Write it like ${example}${hint}.`);
    }
    if (!first.order) return first;
    // Nobody writes the month first with dots.
    const usual = /^\d+\./.test(text) && this.provenOrders.size === 0 ? 'dmy' : undefined;
    const order = this.dateOrder ?? onlyOne(this.provenOrders) ?? usual;
    const chosen = readings.find((reading) => reading.order === order);
    if (chosen) {
      this.used.dateFormat = order;
      return chosen;
    }
    if (order) throw wrongCell(`${quote(text)} is not a date in the "dateFormat" ${order}.`);
    const isMixed = this.provenOrders.size > 1;
    if (!isMixed && readings.length > 1 && readings.every(({ local }) => local === first.local)) {
      return first;
    }
    const cause = isMixed
      ? 'is in a column that has some dates day first and some month first'
      : `may be ${readings.map(({ local }) => local.slice(0, 10)).join(' or ')}`;
    throw ambiguous(`${quote(text)} ${cause}. Set the "dateFormat" option to dmy, mdy or ymd.`);
  }

  /** A short year comes first only between dashes, unless the option says so. */
  private likelyReadings(text: string): DateReading[] {
    return dateReadings(text).filter(({ order }) => order !== 'ymd' || /^\d\d-/.test(text));
  }
}
