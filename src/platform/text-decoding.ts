import { constants, isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { requireWithin } from '../domain/limits.js';
import { requireMemory } from '../domain/memory.js';
import { type Refusal, quote, refuse } from '../domain/refusal.js';

export interface DecodedText {
  readonly text: string;
  readonly encoding: string;
}

/** The text of a file, without its byte-order mark. A mark wins over `encoding`. */
export function decodeText(bytes: Uint8Array, encoding?: string): string {
  return detectAndDecode(bytes, encoding).text;
}

/** As `decodeText`, for a caller that reports which encoding was used. */
export function detectAndDecode(bytes: Uint8Array, option?: string): DecodedText {
  requireWithin(bytes.length, constants.MAX_STRING_LENGTH, 'bytes of text');
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // Node keeps a long ASCII text outside the heap.
  if (isAscii(buffer)) requireMemory(0, 'This text', buffer.length);
  else requireMemory(2 * buffer.length, 'This text');
  const named = option ? knownEncoding(option, buffer) : undefined;
  const encoding = markedEncoding(buffer) ?? named ?? wideEncoding(buffer);
  if (encoding) return { text: decodeAs(buffer, encoding).replace(/^\uFEFF+/, ''), encoding };
  if (isUtf8(buffer)) return { text: fromUtf8(buffer), encoding: 'utf-8' };
  return { text: decodeWestern(buffer), encoding: 'windows-1252' };
}

const marks = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

function markedEncoding(buffer: Buffer): string | undefined {
  const start = buffer.toString('hex', 0, 4);
  return marks.find(([mark]) => start.startsWith(mark))?.[1];
}

function knownEncoding(option: string, buffer: Buffer): string {
  const name = option.trim().toLowerCase();
  const bare = name.replace(/[^a-z0-9]/g, '');
  if (/^(utf8(sig|bom)?|cp65001)$/.test(bare)) return 'utf-8';
  if (/^(utf16|ucs2|unicode)$/.test(bare)) return wideEncoding(buffer) ?? 'utf-16le';
  if (/^utf(16|32)[lb]e$/.test(bare)) return bare.replace('utf', 'utf-');
  // As in browsers: files that call themselves Latin-1 hold the euro sign and curly quotes.
  if (/^(latin1|iso88591|ansi)$/.test(bare)) return 'windows-1252';
  if (/^(base64|hex|binary)$/.test(bare) || !iconv.encodingExists(name)) {
    const mend = 'Set the "encoding" option to one like utf-8, utf-16le or windows-1252.';
    throw refuse(
      'malformed',
      'encoding.unknown',
      'encoding',
      `${quote(option)} is unknown. ${mend}`,
    );
  }
  return name;
}

/** Without a mark, UTF-16 and UTF-32 show in the zero bytes of their ASCII characters. */
function wideEncoding(buffer: Buffer): string | undefined {
  const sample = buffer.subarray(0, 4096);
  if (!sample.includes(0)) return undefined;
  const [first = 0, second = 0, third = 0, fourth = 0] = [0, 1, 2, 3].map(
    (place) => sample.filter((byte, at) => byte === 0 && at % 4 === place).length,
  );
  const quads = sample.length / 4;
  if (fourth === quads && third > quads / 2 && first < quads / 2) return 'utf-32le';
  if (first === quads && second > quads / 2 && fourth < quads / 2) return 'utf-32be';
  const [even, odd] = [first + third, second + fourth];
  const [most, least] = [Math.max(even, odd), Math.min(even, odd)];
  const isStrayZero = most < sample.length / 8 && isUtf8(buffer) && !hasControls(sample);
  if (most < 3 * least || isStrayZero) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Greek and Cyrillic in UTF-16 are valid UTF-8 too, but full of control characters. */
const hasControls = (sample: Buffer) =>
  sample.filter((byte) => byte > 0 && byte < 9).length > sample.length / 8;

const fromUtf8 = (buffer: Buffer) => buffer.toString(isAscii(buffer) ? 'latin1' : 'utf8');

function decodeAs(buffer: Buffer, encoding: string): string {
  if (encoding === 'utf-8' && isUtf8(buffer)) return fromUtf8(buffer);
  const isUtf16 = encoding.startsWith('utf-16');
  const text = iconv.decode(buffer, encoding);
  // With the u flag the range matches only a surrogate that has lost its partner.
  let damage = text.search(isUtf16 ? /[\uD800-\uDFFF]/u : /\uFFFD/);
  if (isUtf16 && buffer.length % 2 === 1) damage = text.length;
  if (damage === -1) return text;
  const message = `Line ${lineAndColumn(text, damage).line} is not valid ${encoding}. Save the file again as UTF-8, or name its encoding with the "encoding" option.`;
  throw refuse('malformed', 'encoding.invalid', 'encoding', message);
}

/** What other code pages look like when read as Windows-1252, and Western text does not. */
const foreignSigns = new RegExp(
  [
    '[\\uFFFD\\0ðþýÐÞÝ]',
    '[À-ÿ]{4}', // Cyrillic, Greek, Hebrew, Arabic
    '(?<![A-Za-zÀ-ÿ])[À-ÿ]{3}(?![A-Za-zÀ-ÿ])',
    '[^\\0-\\x7F\\xA0]{5}', // East Asian
    '[a-z][À-ÖØ-ÞŠŽŒŸ](?![A-Z])', // DOS and Mac
    '[A-Za-zÀ-ÿ][‚ƒ„†‡ˆ‰‹”˜›¡-¦¨ª¬¯±³¶¸-º¼-¿][a-zà-ÿ]', // and Central European
    '[A-Za-z]Ÿ[a-z]|[£¥¯³¹¼¾][a-zà-ÿ]{2}|[ìòù][a-z]|øí|õ(?!e)|œ(?![uidnstlb])',
  ].join('|'),
);

const utf8Sequence = /[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}|[\xF0-\xF4][\x80-\xBF]{3}/g;

/** Bytes that are not UTF-8 are taken as Windows-1252 only while the result looks like text. */
function decodeWestern(buffer: Buffer): string {
  const text = iconv.decode(buffer, 'windows-1252');
  for (const { 0: sequence, index } of buffer.toString('latin1').matchAll(utf8Sequence)) {
    // A closing quote or a hard space after ß or É is a valid sequence by chance.
    if (!/^[\xC9\xDF][\x85\x91-\x94\xA0\xAB\xAE\xBB]$|^[\xE0\xE9]\xA0\xBB$/.test(sequence)) {
      throw ambiguous(text, index, 'is only partly UTF-8');
    }
  }
  const doubt = text.search(foreignSigns);
  if (doubt !== -1) throw ambiguous(text, doubt, 'is not UTF-8, and its code page is unclear');
  return text;
}

function ambiguous(text: string, at: number, cause: string): Refusal {
  const message = `The file ${cause} (see line ${lineAndColumn(text, at).line}). Save it as UTF-8, or set the "encoding" option, for example to windows-1252, windows-1250, windows-1251 or shift_jis.`;
  return refuse('malformed', 'encoding.ambiguous', 'encoding', message);
}

/** Where an offset is, counting both from 1. */
export function lineAndColumn(text: string, offset: number): { line: number; column: number } {
  let line = 1;
  let start = 0;
  for (let at = text.indexOf('\n'); at !== -1 && at < offset; at = text.indexOf('\n', start)) {
    line++;
    start = at + 1;
  }
  return { line, column: offset - start + 1 };
}
