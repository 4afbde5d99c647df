import type { DateOrder } from '../../domain/dates.js';
import { type Refusal, quote, refuse } from '../../domain/refusal.js';

/** What settles an ambiguous file. Each may be passed on as it stands in a query string. */
export interface TableOptions {
  readonly encoding?: string;
  /** One character, or `comma`, `semicolon`, `tab` or `pipe`. */
  readonly delimiter?: string;
  readonly headerRow?: number | string;
  /** A name, or a place counted from 1. */
  readonly sheet?: number | string;
  /** `.` or `,`, also as `point` or `comma`. */
  readonly decimal?: string;
  /** The order of a date's parts: `dmy`, `mdy`, `ymd`, or a pattern like `DD.MM.YYYY`. */
  readonly dateFormat?: string;
  /** For times without an offset: a name like `Europe/Berlin`, or an offset. UTC by default. */
  readonly timeZone?: string;
  /** Entries like `IP Address:ip`, which rename a header, or like `Notes:`, which skip it. */
  readonly map?: readonly string[];
  /** Texts that mean an empty cell, in any case. */
  readonly empty?: readonly string[];
}

export type DecimalMark = '.' | ',';

export function badOption(name: keyof TableOptions, given: string, expected: string): Refusal {
  const message = `The "${name}" option must be ${expected}, not ${quote(given)}.`;
  return refuse('malformed', 'table.bad-option', name, message);
}

const namedCharacters = new Map([
  ['comma', ','],
  ['semicolon', ';'],
  ['tab', '\t'],
  ['\\t', '\t'],
  ['pipe', '|'],
  ['point', '.'],
  ['dot', '.'],
]);

export function delimiterOption(given: string | undefined): string | undefined {
  if (!given) return undefined;
  const delimiter = namedCharacters.get(given.toLowerCase()) ?? given;
  if (/^[^"'\r\n\p{L}\p{N}]$/u.test(delimiter) && delimiter.length === 1) return delimiter;
  throw badOption('delimiter', given, 'one punctuation mark, or comma, semicolon, tab or pipe');
}

export function headerRowOption(given: number | string | undefined): number | undefined {
  if (given === undefined || given === '') return undefined;
  if (/^[1-9]\d{0,6}$/.test(String(given))) return Number(given);
  throw badOption('headerRow', String(given), 'a row number, counted from 1');
}

export function decimalOption(given: string | undefined): DecimalMark | undefined {
  if (!given) return undefined;
  const mark = namedCharacters.get(given.toLowerCase()) ?? given;
  if (mark === '.' || mark === ',') return mark;
  throw badOption('decimal', given, '"." or ","');
}

export function dateFormatOption(given: string | undefined): DateOrder | undefined {
  if (!given) return undefined;
  const letters = given.toLowerCase().match(/[dmy]/g) ?? [];
  const order = given.toLowerCase() === 'iso' ? 'ymd' : [...new Set(letters)].join('');
  if (order === 'dmy' || order === 'mdy' || order === 'ymd') return order;
  throw badOption('dateFormat', given, 'dmy, mdy, ymd or a pattern like DD/MM/YYYY');
}
