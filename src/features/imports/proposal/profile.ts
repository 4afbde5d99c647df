import { dateReadings } from '../../../domain/dates.js';
import type { TraitAttribute } from '../../../domain/definitions/types.js';
import { Refusal } from '../../../domain/refusal.js';
import { normalise } from '../../../domain/values/formats.js';
import { type Value, itemsOf } from '../../../domain/values/value.js';
import { type Work, forEach, mayPause } from '../../../domain/work.js';
import type { ColumnReader, Row } from '../../../platform/tables/index.js';
import { identifierOf, isChoice, isLabel, isTagList } from './names.js';

export type Typing = Pick<TraitAttribute, 'type' | 'isArray' | 'format'>;

/** What the cells of one column hold. */
export interface Profile {
  readonly reader: ColumnReader;
  readonly header: string;
  /** The distinct texts, in the order of the file. */
  readonly texts: readonly string[];
  /** For each row, its place in `texts`, or -1 if the cell is empty. */
  readonly codes: Int32Array;
  readonly filled: number;
  readonly typing: Typing;
  /** Why it stays text, though it looks like numbers or dates. */
  readonly doubt?: string;
}

export const isFull = ({ filled, codes }: Profile): boolean => filled === codes.length;
export const isUnique = (profile: Profile): boolean =>
  profile.texts.length === profile.codes.length;
export const isPlainText = ({ typing }: Profile): boolean =>
  typing.type === 'text' && !typing.format && !typing.isArray;

export function* profileOf(reader: ColumnReader, rows: readonly Row[]): Work<Profile> {
  const places = new Map<string, number>();
  const examples: Row[] = [];
  const codes = new Int32Array(rows.length).fill(-1);
  let filled = 0;
  yield* forEach(rows, (row, index) => {
    const text = reader.textIn(row);
    if (text === '') return;
    if (!places.has(text)) places.set(text, examples.push(row) - 1);
    codes[index] = places.get(text) ?? -1;
    filled++;
  });
  const texts = [...places.keys()];
  const { header, key } = reader.column;
  let doubt: string | undefined;
  for (const { typing, fits } of texts.length > 0 ? guesses(identifierOf(key)) : []) {
    try {
      let index = 0;
      for (const row of examples) {
        if (!fits(texts[index] ?? '', () => reader.read(row, { isArray: false, ...typing }))) break;
        if (mayPause(index++)) yield;
      }
      if (index === texts.length) return { reader, header, texts, codes, filled, typing };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.code === 'table.ambiguous') doubt ??= error.message;
    }
  }
  const type = texts.some((text) => text.includes('\n')) ? 'multiline_text' : 'text';
  return { reader, header, texts, codes, filled, typing: { type }, doubt };
}

interface Guess {
  readonly typing: Typing;
  /** `read` is the import's own reading, and throws if that would refuse the cell. */
  readonly fits: (text: string, read: () => Value | undefined) => boolean;
}

/** From the narrowest type to the widest. */
function guesses(identifier: string): Guess[] {
  const guess = (typing: Typing, looks: (text: string) => boolean): Guess => ({
    typing,
    fits: (text, read) => looks(text) && read() !== undefined,
  });
  // A number would lose a leading zero or plus sign, and the last of many digits.
  const isQuantity = (text: string) =>
    !isLabel.test(identifier) && !/^(\+|0\d)|\d{19}|\de\d/i.test(text);
  const isDate = (text: string) =>
    !/^[\d.]{0,7}$|^\d+$/.test(text) && !/version|firmware/.test(identifier);
  const isDay = (text: string) =>
    isDate(text) &&
    dateReadings(text).every(({ local, offset }) => !offset && /T00:00:00(\.0+)?$/.test(local));
  const addresses = (['mac', 'ip'] as const).flatMap((format) =>
    [false, true].map((isArray): Guess => ({
      typing: { type: 'text', format, ...(isArray && { isArray }) },
      fits: (text, read) =>
        !/version|firmware|release/.test(identifier) &&
        (/[.:-]/.test(text) || identifier.includes(format)) &&
        itemsOf(read() ?? '').every((item) => normalise(format, String(item)) !== undefined),
    })),
  );
  if (isTagList.test(identifier)) return [guess({ type: 'text', isArray: true }, () => true)];
  return [
    guess({ type: 'boolean' }, (text) => !/^\d$|^[tfx]$/i.test(text) && !isLabel.test(identifier)),
    ...addresses,
    guess({ type: 'integer' }, (text) => isQuantity(text) && !/\p{Sc}|[.,]\d\d?$/u.test(text)),
    guess({ type: 'double' }, isQuantity),
    guess({ type: 'text', format: 'date' }, isDay),
    guess({ type: 'datetime' }, isDate),
  ];
}

/** A few values that repeat. Allowing only them refuses a new one later, so it takes good evidence. */
export function choicesOf(profile: Profile, identifier: string): string[] | undefined {
  const { texts, filled } = profile;
  if (!isPlainText(profile) || profile.doubt || texts.length < 2) return undefined;
  const [most, repeats] = isChoice.test(identifier) ? [12, 2] : [6, 5];
  const isFew = texts.length <= most && filled >= repeats * texts.length;
  return isFew && texts.every((text) => text.length <= 32) ? texts.toSorted() : undefined;
}

/** How many different combinations the columns have. */
export function* combinations(profiles: readonly Profile[]): Work<number> {
  const seen = new Set<string>();
  yield* forEach(profiles[0]?.codes ?? [], (_, row) =>
    seen.add(profiles.map(({ codes }) => codes[row]).join()),
  );
  return seen.size;
}

/** Whether every row that has the one has the other too. */
export const alwaysHas = (inner: Profile, outer: Profile): boolean =>
  inner.codes.every((code, row) => code < 0 || (outer.codes[row] ?? -1) >= 0);

/** Whether one value of the first never comes with two of the second. */
export function determines(inner: Profile, outer: Profile): boolean {
  const seen = new Int32Array(inner.texts.length).fill(-1);
  return inner.codes.every((code, row) => {
    const other = outer.codes[row] ?? -1;
    if (code < 0 || other < 0) return true;
    if (seen[code] === -1) seen[code] = other;
    return seen[code] === other;
  });
}
