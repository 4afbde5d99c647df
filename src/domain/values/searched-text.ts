import { fold } from '../unicode.js';
import { toStrings } from './convert.js';
import type { Value } from './value.js';

/** What a search looks through. No word reaches from one element into the next. */
export function searchedText(value: Value | undefined): string {
  if (typeof value === 'string') return fold(value);
  return value === undefined ? '' : fold(toStrings(value).join('\0'));
}
