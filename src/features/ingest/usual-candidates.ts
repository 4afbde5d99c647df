// Nearly all bytes of a large ingest are attributes in one spelling, which a regular expression
// reads several times as fast as `JSON.parse`. Every other spelling is left to `JSON.parse`.

/** A space in the pattern stands for any of JSON's white space. */
const sticky = (pattern: string) =>
  new RegExp(pattern.replaceAll(' ', String.raw`[\x20\t\n\r]*`), 'y');

const text = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const simpleText = String.raw`"([^"\\\0-\x1f]*)"`;
const opening = sticky(String.raw` \{ "tempID" : (?:${simpleText}|(${text})) ,`);
const middle = sticky(String.raw`[^]{0,4000}?"attributes" : \[(?= \{)`);
const attribute = sticky(
  String.raw` \{ "name" : ${simpleText} , "value" : \{ "type" : ${simpleText} , (?:"isArray" : (?:false|(true))() , )?` +
    String.raw`"values" : (?:\[ ${simpleText} \]|(\[ (?:${text} (?:, ${text} )*)?\])) \} \} (?:,|(\]))`,
);
const closing = sticky(String.raw` \} (?:(,)|$)`);

/** V8 makes a longer substring a view, which would keep its whole slice alive in the timeline. */
const longestCopied = 12;
const detached = (part: string) =>
  part.length > longestCopied ? (JSON.parse(`"${part}"`) as string) : part;

/**
 * What `JSON.parse` would give for entries without numbers, or undefined if one is not spelt
 * `{"tempID": ..., ..., "attributes": [...]}` with each attribute's keys in omnikeeper's order.
 * It may throw on malformed JSON.
 */
export function parseUsualCandidates(entries: string): unknown[] | undefined {
  const candidates = [];
  const names: string[] = [];
  let at = 0;
  let between: { readonly text: string; readonly fields: object } | undefined;
  const next = (pattern: RegExp) => {
    pattern.lastIndex = at;
    const match = pattern.exec(entries);
    at = pattern.lastIndex;
    return match;
  };

  for (;;) {
    const start = next(opening);
    if (!start) return undefined;
    // The id method and the handling fields are mostly those of the entry before.
    if (between && entries.slice(at, at + between.text.length) === between.text) {
      at += between.text.length;
    } else {
      const [found] = next(middle) ?? [];
      if (!found) return undefined;
      between = { text: found, fields: JSON.parse(`{${found}]}`) as object };
      if (!/(^|,)\s*"attributes"\s*:\s*\[$/.test(found)) return undefined;
    }
    const attributes = [];
    for (let isLast = false; !isLast;) {
      const match = next(attribute);
      if (!match) return undefined;
      const [, given = '', type = '', isTrue, hasFlag, single, list = ''] = match;
      if (names[attributes.length] !== given) names[attributes.length] = detached(given);
      const values: unknown = single === undefined ? JSON.parse(list) : [detached(single)];
      const value =
        hasFlag === undefined ? { type, values } : { type, isArray: isTrue !== undefined, values };
      attributes.push({ name: names[attributes.length], value });
      isLast = match[7] !== undefined;
    }
    const tempID: unknown =
      start[1] === undefined ? JSON.parse(start[2] ?? '') : detached(start[1]);
    candidates.push({ tempID, ...between.fields, attributes });
    const end = next(closing);
    if (!end) return undefined;
    if (!end[1]) return candidates;
  }
}
