import { cellText, isFragile } from '../../domain/values/cell-text.js';
import { type Value, isArrayValue, typeOf } from '../../domain/values/value.js';
import { guardFormula } from './formula-guard.js';
import { isAmbiguousNumber } from './numbers.js';

/** Any usual delimiter is quoted, so that a reader cannot mistake which one the file uses. */
export const needsQuotes = (text: string, delimiter: string): boolean =>
  /[",;\t|\r\n]|^sep=|^```/i.test(text) || text.includes(delimiter) || isFragile(text);

export function csvLine(values: readonly (Value | undefined)[], delimiter: string): string {
  const fields = values.map((value) => {
    if (value === undefined) return '';
    const type = typeOf(value);
    let text = cellText(value);
    if (type === 'double' && !isArrayValue(value)) {
      // Among semicolons 1.234 may be a thousand, and 1.2340 cannot.
      if (delimiter === ';' && isAmbiguousNumber(text)) text += '0';
    } else if (type !== 'integer') text = guardFormula(text);
    return needsQuotes(text, delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${fields.join(delimiter)}\r\n`;
}
