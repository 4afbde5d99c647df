import { type Json, endOfString } from '../../../domain/json.js';
import { Refusal } from '../../../domain/refusal.js';
import {
  type Finding,
  type SourceFile,
  incomplete,
  unreadable,
} from '../../../domain/sources/reader.js';
import { parseDocument } from '../../../platform/documents.js';
import type { Findings } from './values.js';

/** Unlike `[WARNING]` in a banner, and unlike JSON inside YAML, which is indented. */
const jsonStart = /^(?:\{\s*["}]|\[\s*[[\]{])/gm;
const yamlStart = /^(?:---|- |[\w"'][\w"'./-]*:(?: |$))/m;
const failure = /\b(?:error|fatal|failed|forbidden|denied|timed out)\b/i;
// eslint-disable-next-line no-control-regex
const colours = /\x1b\[[\d;]*m/g;

export const withoutColours = (text: string): string => text.replace(colours, '');

/** The parsed values of a file, and why it may lack something. */
export interface Documents {
  readonly values: readonly Json[];
  readonly doubt?: string;
  /** The last value may have lost fields. */
  readonly mayBeCut?: boolean;
}

/**
 * JSON or YAML as a shell leaves it: after a banner, with warnings around it, or several values in
 * a row. There is at least one.
 */
export function documentsOf(file: SourceFile): Documents {
  let fault: unknown;
  if (/^\s*[[{]/.test(file.head())) {
    try {
      return { values: [file.json()] };
    } catch (error) {
      if (!(error instanceof Refusal) || error.code !== 'source.unreadable') throw error;
      fault = error;
    }
  }
  const text = withoutColours(file.text()).replace(/^\s+(?=[[{])/, '');
  if (text.trim() === '') throw unreadable('It is empty.');
  if (text.search(jsonStart) >= 0) return jsonIn(file, text, fault);
  if (fault instanceof Refusal && !/^\[[A-Za-z]/.test(text)) throw fault;
  if (/^\s*</.test(text) || !yamlStart.test(text)) throw unreadable('It is neither JSON nor YAML.');
  return yamlIn(text);
}

/** Reads each value of a file with `read`. */
export function* inDocuments(file: SourceFile, read: (value: Json) => Iterable<Finding>): Findings {
  const { values, doubt, mayBeCut } = documentsOf(file);
  let unread = 0;
  for (const [index, value] of values.entries()) {
    const partial = mayBeCut && index === values.length - 1;
    try {
      for (const finding of read(value))
        yield partial && 'facts' in finding ? { ...finding, partial } : finding;
    } catch (error) {
      if (!(error instanceof Refusal) || ++unread === values.length) throw error;
      yield incomplete(`Document ${index + 1}: ${error.message}`);
    }
  }
  if (doubt) yield incomplete(doubt);
}

/** @limit Sources | JSON or YAML documents in one file */
const documentsInFile = 1_000_000;
/** A refusal costs a hundred times what a small value does. */
const faultsInFile = 100;

function jsonIn(file: SourceFile, text: string, faultOfWhole: unknown): Documents {
  const values: Json[] = [];
  const faults: Refusal[] = [];
  let doubt: string | undefined;
  let at = 0;
  while (faults.length < faultsInFile) {
    const start = nextStart(text, at);
    const between = text.slice(at, start);
    if (failure.test(between)) doubt = 'The text around its JSON tells of an error.';
    else if (/["{}]\s*[:,]\s*["{[\n]|^[ \t]*[[{]\r?$/m.test(between))
      doubt = 'A piece of JSON stands outside its documents.';
    if (start === text.length) break;
    if (values.length === documentsInFile)
      throw unreadable(`It holds more than ${documentsInFile} documents.`);
    at = endOfValue(text, start);
    try {
      values.push(file.json(text.slice(start, at)));
    } catch (error) {
      if (!(error instanceof Refusal) || error.kind === 'too-large') throw error;
      faults.push(error);
    }
  }
  const [fault] = faults;
  if (values.length === 0)
    throw faultOfWhole instanceof Refusal ? faultOfWhole : (fault as Refusal);
  return { values, doubt: fault ? `One of its documents cannot be read. ${fault.message}` : doubt };
}

function nextStart(text: string, from: number): number {
  // `curl` ends no line, so one answer follows the other at once.
  if (/^[[{]/.test(text.charAt(from)) && from > 0) return from;
  jsonStart.lastIndex = from;
  return jsonStart.exec(text)?.index ?? text.length;
}

/** After the bracket that closes the one at `start`, or at a line break in a text, which has lost its end. */
function endOfValue(text: string, start: number): number {
  for (let [at, depth] = [start, 0]; at < text.length; at++) {
    const character = text[at];
    if (character === '{' || character === '[') depth++;
    else if ((character === '}' || character === ']') && --depth === 0) return at + 1;
    else if (character === '"') {
      const end = endOfString(text, at);
      const lineBreak = text.slice(at, end).indexOf('\n');
      if (lineBreak >= 0) return at + lineBreak;
      at = end;
    }
  }
  return text.length;
}

function yamlIn(text: string): Documents {
  // Puppet and PyYAML name the classes of their languages.
  const plain = text.replace(/(?<=^|\s)!(?:ruby\/|!python\/|unsafe\b)\S*/gm, '');
  const parts = plain.split(/^---(?=\s|$)/m);
  if (parts.length > documentsInFile)
    throw unreadable(`It holds more than ${documentsInFile} documents.`);
  const values: Json[] = [];
  let [line, faults] = [0, 0];
  let doubt: string | undefined;
  for (const part of parts) {
    try {
      const value = part.trim() ? parseDocument(Buffer.from(part), { format: 'yaml' }) : null;
      if (typeof value === 'object' && value !== null) values.push(value);
    } catch (error) {
      if (!(error instanceof Refusal) || error.kind === 'too-large') throw error;
      // The parser's own message may quote the file.
      doubt ??= `It is not JSON, and as YAML it is malformed in line ${line + Number(error.data?.line ?? 1)}.`;
      if (++faults === faultsInFile) break;
    }
    line += part.split('\n').length - 1;
  }
  if (values.length === 0) throw unreadable(doubt ?? 'It is neither JSON nor YAML.');
  // YAML has no closing bracket, but every tool ends its last line.
  if (/[\r\n][ \t]*$/.test(text.slice(-200)) && !/\n[ \t]+$/.test(text.slice(-200)))
    return { values, doubt };
  return {
    values,
    doubt: doubt ?? 'Its YAML ends in the middle of a line, and may be cut off.',
    mayBeCut: true,
  };
}

/** Whether a key stands in the file, in JSON or YAML, so that a cut file is still told by it. */
export function hasKey(file: SourceFile, keys: string, text = sampleOf(file)): boolean {
  return new RegExp(`(?:"(?:${keys})\\\\?"\\s*:|^[ -]{0,8}(?:${keys}):(?: |$))`, 'm').test(text);
}

const samples = new WeakMap<SourceFile, string>();
const sampleBytes = 256 * 1024;

/** A file's start and end. Without its NULs, UTF-16 reads well enough to tell a format. */
export function sampleOf(file: SourceFile): string {
  let sample = samples.get(file);
  if (sample === undefined) {
    const { bytes } = file;
    const ends = [
      bytes.subarray(0, sampleBytes),
      bytes.subarray(Math.max(sampleBytes, bytes.length - 4096)),
    ];
    const text = Buffer.concat(ends)
      .toString()
      .replace(/^[\ufeff\ufffd\0]+|\0/g, '');
    samples.set(file, (sample = withoutColours(text)));
  }
  return sample;
}
