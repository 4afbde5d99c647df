import { countJsonValues } from '../../domain/document-size.js';
import { type Json, parseJson } from '../../domain/json.js';
import { requireMemory } from '../../domain/memory.js';
import { Refusal } from '../../domain/refusal.js';
import { type SourceFile, unreadable } from '../../domain/sources/reader.js';
import { finish } from '../../domain/work.js';
import { decodeText, lineAndColumn } from '../../platform/text-decoding.js';

const headBytes = 8192;
/** A shorter text is within every limit of a document. */
const countedFrom = 1_000_000;
const valueBytes = 64;

export function sourceFile(name: string, bytes: Uint8Array): SourceFile {
  let text: string | undefined;
  let json: Json | undefined;
  const file: SourceFile = {
    name,
    bytes,
    // Without its NULs, UTF-16 reads well enough to tell a format.
    head: () =>
      text?.slice(0, headBytes) ??
      Buffer.from(bytes.subarray(0, headBytes))
        .toString()
        .replace(/^[\ufeff\ufffd]+|\0/g, ''),
    text: () => (text ??= decodeText(bytes)),
    json: (part) => (part === undefined ? (json ??= readJson(file.text())) : readJson(part)),
  };
  return file;
}

/** The parser's own message quotes the text around a fault, which may be a secret. */
function readJson(text: string): Json {
  if (text.length > countedFrom)
    requireMemory(2 * text.length + finish(countJsonValues(text)) * valueBytes, 'This file');
  try {
    return parseJson(text);
  } catch (error) {
    if (!(error instanceof Refusal) || error.code !== 'json.malformed') throw error;
    if (text.trim() === '') throw unreadable('It is empty.');
    if (!/^\s*[[{]/.test(text)) throw unreadable('It is not JSON.');
    const offset = Number(/in JSON at position (\d+)[^"]*$/.exec(error.message)?.[1]);
    if (offset >= text.trimEnd().length || /^[^"]*Unexpected end/.test(error.message))
      throw unreadable('Its JSON is cut off before the end.');
    if (Number.isNaN(offset)) throw unreadable('Its JSON is malformed.');
    const { line, column } = lineAndColumn(text, offset);
    throw unreadable(`Its JSON is malformed in line ${line}, column ${column}.`);
  }
}
