import type { AttributeReader } from '../layers/lens.js';
import { limits, requireWithin } from '../limits.js';
import type { Row } from '../snapshot/snapshot.js';
import { fold } from '../unicode.js';
import type { Format } from '../values/formats.js';
import { searchedText } from '../values/searched-text.js';
import { type Value, itemsOf } from '../values/value.js';
import { wordTest } from './by-value.js';

/** Gives values in the stored spelling of their format. */
export interface FormattedReader {
  readonly format: Format;
  readonly read: AttributeReader;
}

/** The words and "quoted phrases" of a search, folded. */
export function searchTerms(query: string): string[] {
  const terms = Array.from(query.matchAll(/"([^"]+)"|[^\s"]+/g), ([word, phrase]) =>
    fold(phrase ?? word),
  );
  requireWithin(terms.length, limits.filterTerms, 'words in a search');
  return terms;
}

/** Each term must occur in the folded values, or find one of the formatted ones by value. */
export function fullText(
  query: string,
  valuesOf: (row: Row) => readonly (Value | undefined)[],
  formatted: readonly FormattedReader[],
): (row: Row) => boolean {
  const terms = searchTerms(query).map((term) => ({ term, finds: byValue(term, formatted) }));
  if (terms.length === 0) return () => true;
  return (row) => {
    const text = valuesOf(row).map(searchedText).join('\0');
    return terms.every(({ term, finds }) => text.includes(term) || finds(row));
  };
}

function byValue(term: string, formatted: readonly FormattedReader[]): (row: Row) => boolean {
  const tests = formatted.flatMap(({ format, read }) => {
    const test = wordTest(format, term);
    return test ? { read, test } : [];
  });
  return (row) =>
    tests.some(({ read, test }) => {
      const value = read(row);
      return value !== undefined && itemsOf(value).some((item) => test(String(item)));
    });
}
