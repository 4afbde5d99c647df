import type { Trait } from '../traits/trait.js';
import { appearance } from '../unicode.js';
import { canonicalText, sameEntry } from '../values/compare.js';
import { type Spelling, equalText } from '../values/format-keys.js';
import { mapTexts } from '../values/formats.js';
import { type Value, itemsOf, typeOf } from '../values/value.js';

type DataId = readonly Value[];

/** The one value for all spellings that an attribute takes for the same. */
export const comparable = (spelling: Spelling | undefined, value: Value): Value =>
  spelling?.format || spelling?.ignoreCase
    ? mapTexts(value, (text) => equalText(spelling, text))
    : value;

export const sameDataId = ({ dataId }: Trait, a: DataId | undefined, b: DataId): boolean =>
  a?.every((value, index) =>
    sameEntry(comparable(dataId[index], value), comparable(dataId[index], b[index] as Value)),
  ) ?? false;

/** One text for equal values of an attribute, to find repeats by. */
export function itemTexts(spelling: Spelling | undefined, given: Value): string[] {
  const value = comparable(spelling, given);
  return itemsOf(value).map((item) => canonicalText(item, typeOf(value)));
}

export const looksAlike = (a: DataId | undefined, b: DataId): boolean =>
  a?.every((value, index) =>
    sameEntry(mapTexts(value, appearance), mapTexts(b[index] as Value, appearance)),
  ) ?? false;

export const isBlank = (value: Value): boolean =>
  itemsOf(value).every((item) => typeof item === 'string' && appearance(item) === '');
