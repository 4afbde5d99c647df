// The two half-width sound marks are letters, but their compatibility forms are combining marks.
const longRuns = /[\p{M}\uFF9E\uFF9F]{30}(?=[\p{M}\uFF9E\uFF9F])/gu;
// Sort keys come through here, and most text is spared the slower pattern.
const mayHaveMarks = /[^ -\u02FF]/;

/**
 * A Unicode normal form in linear time. `normalize` reorders a run of combining marks in quadratic
 * time, so runs longer than any language needs are first broken up by a grapheme joiner.
 */
export const normalised = (text: string, form: 'NFC' | 'NFD' | 'NFKC' | 'NFKD'): string =>
  (mayHaveMarks.test(text) ? text.replace(longRuns, '$&\u034F') : text).normalize(form);
