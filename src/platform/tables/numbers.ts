import type { DecimalMark } from './options.js';

// Groups of two before the last three are Indian usage.
const grouped = (separators: string) =>
  `[1-9]\\d{0,2}(?<group>[${separators} '’])(?:(?:\\d{3}\\k<group>)*|(?:\\d{2},)+)\\d{3}`;
const spelling = (mark: string, group: string) =>
  new RegExp(
    `^(?<sign>[+-]?)(?=[${mark}]?\\d)(?<whole>${grouped(group)}|\\d*)(?:[${mark}](?<fraction>\\d*))?(?<exponent>[eE][+-]?\\d+)?$`,
  );
const spellings = { '.': spelling('.', ','), ',': spelling(',', '.') };

/** The number in plain notation, if the text is one with that decimal mark. */
export function plainNumber(text: string, mark: DecimalMark): string | undefined {
  if (text.length > 400) return undefined;
  const tidy = text
    .replace(/[\u00A0\u2009\u202F\uFF0B-\uFF19]/g, (char) => char.normalize('NFKC'))
    .replace('\u2212', '-');
  const parts = spellings[mark].exec(tidy)?.groups;
  if (!parts) return undefined;
  const { sign = '', whole = '', fraction, exponent = '' } = parts;
  return `${sign}${whole.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
}

/** `1.234` and `1,234` are numbers with either decimal mark, and not the same ones. */
export function isAmbiguousNumber(text: string): boolean {
  const [point, comma] = [plainNumber(text, '.'), plainNumber(text, ',')];
  return point !== undefined && comma !== undefined && point !== comma;
}

/** The decimal mark that a text proves, because it is no number with the other one. */
export function provenMark(text: string): DecimalMark | undefined {
  if (!/^[^a-z]*[.,]/i.test(text.slice(0, 400))) return undefined;
  const [point, comma] = [plainNumber(text, '.'), plainNumber(text, ',')];
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? ',' : '.';
}

const savedDigits = 15;

/** Whether a spreadsheet, which keeps 15 digits and has its own way of rounding, may save it so. */
export function isSavedAs(exact: number, saved: number): boolean {
  const fits = (number: number) => Number(number.toPrecision(savedDigits)) === number;
  const lastDigit = 10 ** (Number(exact.toExponential().split('e')[1]) - savedDigits + 1);
  return !fits(exact) && fits(saved) && Math.abs(exact - saved) < lastDigit;
}
