import { wordTest } from '../../domain/filters/by-value.js';
import { searchTerms } from '../../domain/filters/search.js';
import { searchedText } from '../../domain/values/searched-text.js';
import type { Lens } from '../../domain/layers/lens.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { toStrings } from '../../domain/values/convert.js';
import { normalise } from '../../domain/values/formats.js';
import type { Value } from '../../domain/values/value.js';
import { Field } from '../../platform/fields.js';

export class MatchBody {
  @Field('The attribute.', { type: 'string', required: true })
  readonly name!: string;

  @Field('Its value, or of a long one the part around the word.', {
    type: 'string',
    required: true,
  })
  readonly excerpt!: string;
}

/** @limit Reads | Attributes that a search result shows as matched */
const matchesAtMost = 5;
const excerptLength = 120;

/** Tells for a CI that a search has found where its words are. */
export function matchFinder(lens: Lens, query: string): (row: Row) => MatchBody[] {
  const terms = searchTerms(query);
  const byValue = (['ip', 'mac', 'date'] as const).flatMap((format) =>
    terms.flatMap((term) => {
      const test = wordTest(format, term);
      return test ? (text: string) => test(normalise(format, text) ?? '') : [];
    }),
  );
  const excerptOf = (value: Value | undefined) => {
    for (const text of value === undefined ? [] : toStrings(value)) {
      const searched = searchedText(text);
      const term = terms.find((each) => searched.includes(each));
      if (term !== undefined) return around(text, searched.indexOf(term));
      if (text.length < excerptLength && byValue.some((test) => test(text))) return text;
    }
    return undefined;
  };
  return (row) =>
    lens
      .attributeNames(row)
      .flatMap((name) => {
        const excerpt = excerptOf(lens.reader(name)(row));
        return excerpt === undefined ? [] : { name, excerpt };
      })
      .slice(0, matchesAtMost);
}

/** Folding changes few lengths, so a place in the folded text is near enough. */
function around(text: string, place: number): string {
  if (text.length <= excerptLength) return text;
  const start = Math.max(0, Math.min(place - excerptLength / 3, text.length - excerptLength));
  const end = start + excerptLength;
  // Half a surrogate pair at either cut would not be text.
  const part = text.slice(start, end).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, '');
  return `${start > 0 ? '…' : ''}${part}${end < text.length ? '…' : ''}`;
}
