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

const beyondAscii = /[\u0080-\uffff]/;
const needsFolding = /[A-Z\u0080-\uffff]/;
const invisible = /\p{Default_Ignorable_Code_Point}/gu;

const pairs = (list: string) =>
  new Map(list.split(' ').map((pair) => [pair.charAt(0), pair.slice(1)]));

/** What Unicode does not decompose, but people type without its stroke or as two letters. */
const plainLetters = pairs("ßss æae œoe øo łl đd ðd þth ħh ıi ςσ ‐- ‒- –- —- −- ‘' ’'");
const unplain = new RegExp(`[${[...plainLetters.keys()].join('')}]`, 'g');

/**
 * The one way to fold text, for search, sorting and keys: without case, accents and invisible
 * characters, and with plain spaces, dashes and widths. MongoDB holds keys made with it, so a change
 * here raises `format` in its layout.
 */
export function fold(text: string): string {
  if (!needsFolding.test(text)) return text;
  if (!beyondAscii.test(text)) return text.toLowerCase();
  return normalised(text, 'NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(invisible, '')
    .replace(unplain, (letter) => plainLetters.get(letter) ?? letter);
}

/** Without what pasting adds unseen: invisible characters, odd widths and dashes, and spare spaces. */
export function tidy(text: string): string {
  const plain = beyondAscii.test(text)
    ? normalised(text, 'NFKC')
        .replace(invisible, '')
        .replace(/[‐‒–—−]/g, '-')
    : text;
  return plain.replace(/\s+/g, ' ').trim();
}

/** Cyrillic and Greek letters that have a Latin twin, as capitals or as small letters. */
const latinTwins = pairs(
  'аa вb еe кk мm нh оo рp сc тt уy хx ѕs іi јj һh ԁd αa βb εe ζz ηh ιi κk μm νn οo ρp τt υy χx',
);
const twins = new RegExp(`[${[...latinTwins.keys()].join('')}]`, 'g');
const untidy = /[^ -~]|^ | (?: |$)/;

/** The same for texts that a reader would take for one another, and empty for a blank one. */
export function appearance(text: string): string {
  if (!untidy.test(text)) return text.toLowerCase();
  return fold(text)
    .replace(twins, (letter) => latinTwins.get(letter) ?? letter)
    .replace(/[\s\p{Cc}\u2800]+/gu, ' ')
    .trim();
}
