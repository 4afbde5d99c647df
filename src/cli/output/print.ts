import { once } from 'node:events';
import { stringifyJson } from '../../domain/json.js';
import { type TableRow, tableLines } from './table.js';
import { harmless } from './text.js';

// Results go to standard output, and all else to standard error.

/** Writes as it is, and waits while the reader is behind. */
export async function write(chunk: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

export const printLine = (text: string): Promise<void> => write(`${harmless(text)}\n`);

/** With `indent` 0 it is one line. */
export function printJson(value: unknown, indent = 2): Promise<void> {
  return write(`${stringifyJson(value, indent).split('\n').map(harmless).join('\n')}\n`);
}

export async function printTable(rows: readonly TableRow[]): Promise<void> {
  const { isTTY, columns } = process.stdout;
  for (const line of tableLines(rows, isTTY ? columns : undefined)) await write(`${line}\n`);
}

/** Tells the user something that is no part of the result. */
export function note(text: string): void {
  process.stderr.write(`${harmless(text)}\n`);
}

/** A reader that has seen enough, as `head` does, is no failure. */
export function endQuietlyOnClosedPipe(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit();
    note(`strata: Cannot write the output: ${error.message}.`);
    process.exit(1);
  });
  process.stderr.on('error', () => undefined);
}
