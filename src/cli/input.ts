import { createReadStream } from 'node:fs';
import { extname } from 'node:path';
import type { Json } from '../domain/json.js';
import { Refusal } from '../domain/refusal.js';
import { parseDocument } from '../platform/documents.js';
import { Failure } from './failure.js';

/** @limit The command line | A file to import | {} MB of JSON, or [YAML](#requests) */
const largestMegabytes = 400;

const causes: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

const formatsByExtension: Readonly<Record<string, 'json' | 'yaml'>> = {
  '.json': 'json',
  '.yaml': 'yaml',
  '.yml': 'yaml',
};

export const nameOfInput = (file: string): string => (file === '-' ? 'standard input' : file);

/** The bytes of a file, or of standard input for `-`. */
export async function readInput(file: string): Promise<Buffer> {
  const stream = file === '-' ? process.stdin : createReadStream(file, { highWaterMark: 1 << 22 });
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      length += chunk.length;
      if (length > largestMegabytes * 2 ** 20) throw new Error(`it is over ${largestMegabytes} MB`);
      chunks.push(chunk);
    }
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Failure(`Cannot read ${nameOfInput(file)}: ${causes[code] ?? message}.`);
  }
  if (length === 0) throw new Failure(`Nothing was sent: ${nameOfInput(file)} is empty.`);
  return Buffer.concat(chunks, length);
}

/** A JSON or YAML file's content. One that is named .json is held to JSON, for a clearer error. */
export function parseInput(file: string, bytes: Buffer, encoding?: string): Json {
  const format = formatsByExtension[extname(file).toLowerCase()];
  return inFile(file, () => parseDocument(bytes, { format, encoding }));
}

/** Runs a step that reads the file's content, and names the file if it refuses. */
export function inFile<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new Failure(`${nameOfInput(file)}: ${error.message}`, error.errors);
  }
}
