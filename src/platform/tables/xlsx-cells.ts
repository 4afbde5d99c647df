import { dayMs } from '../../domain/time.js';
import type { Cell } from './table.js';

/** What a cell's style says about its content. */
export interface CellStyle {
  readonly shows: 'number' | 'date' | 'time' | 'duration';
  /** Excel's mark for text that was typed behind an apostrophe. */
  readonly isQuoted: boolean;
  /** From a format like `00000`, with which people keep leading zeros. */
  readonly digits: number;
  /** Dates have no zone in xlsx, so an export shows it as a literal in the format. */
  readonly offset: string;
}

/** 1970-01-01 as a date serial. */
const unixEpoch = 25_569;
/** Excel counts a 29 February 1900, so serials before this one are a day off. */
export const firstSoundSerial = 61;

export const toSerial = (localMs: number): number => localMs / dayMs + unixEpoch;

function builtInFormat(id: number): string {
  if (id === 46) return '[h]:mm:ss';
  if ([18, 19, 20, 21, 32, 33, 45, 47].includes(id)) return 'h:mm';
  const isDate = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return isDate ? 'yyyy-mm-dd' : '';
}

export function styleOf(
  formatId: number,
  custom: string | undefined,
  isQuoted: boolean,
): CellStyle {
  const format = (custom ?? builtInFormat(formatId)).slice(0, 255);
  const codes = format.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, '');
  let shows: CellStyle['shows'] = 'number';
  if (/\[[hms]+\]/i.test(codes)) shows = 'duration';
  else if (/[dy]|mmm/i.test(codes)) shows = 'date';
  else if (/[hs]/i.test(codes)) shows = 'time';
  const zone = / (UTC|[+-]\d\d:\d\d)$/.exec(format.replace(/["\\]/g, ''))?.[1] ?? '';
  const digits = /^0+$/.test(format) ? format.length : 0;
  return { shows, isQuoted, digits, offset: zone === 'UTC' ? 'Z' : zone };
}

export function numberCell(source: string, style: CellStyle, since1904: boolean): Cell {
  const number = Number(source);
  if (!Number.isFinite(number)) return { kind: 'error', text: source };
  if (style.shows === 'number' || number < 0) {
    // Whole numbers keep all their digits; 0.10000000000000001 is how Excel writes 0.1.
    const text = /^-?\d+$/.test(source) ? source : shortest(number);
    return { kind: 'number', text: /^\d+$/.test(text) ? text.padStart(style.digits, '0') : text };
  }
  if (style.shows === 'duration' || (style.shows === 'time' && number < 1)) {
    const seconds = Math.round(number * 86_400);
    const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
    const text = parts.map((part) => String(part).padStart(2, '0')).join(':');
    return text.replace(/:00$/, '');
  }
  const shift = since1904 ? 1462 : Number(number < firstSoundSerial);
  const date = new Date(Math.round((number + shift - unixEpoch) * dayMs));
  if (!(date.getUTCFullYear() <= 9999)) return { kind: 'error', text: source };
  const local = date.toISOString().replace(/(\.000)?Z$/, '');
  const text = style.offset ? local + style.offset : local.replace(/T00:00:00$/, '');
  return { kind: 'date', text };
}

/** A whole number beyond 2^53 has lost digits, and the exponent keeps that visible. */
const shortest = (number: number) =>
  Math.abs(number) > Number.MAX_SAFE_INTEGER ? number.toExponential() : String(number);

/** xlsx writes what XML cannot hold as `_x000D_`, and an underscore that looks so as `_x005F_`. */
export const unescapeText = (text: string): string =>
  text.replace(/_x([0-9a-fA-F]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

const entities: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '\r': '&#13;',
};
const unwritable = /[&<>]|_(?=x[0-9a-fA-F]{4})|[^\t\n -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

export const escapeText = (text: string): string =>
  text.replace(
    unwritable,
    (char) =>
      entities[char] ?? `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
