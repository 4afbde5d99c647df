import { setImmediate } from 'node:timers/promises';
import type { Value } from '../../domain/values/value.js';

export type ValueRow = readonly (Value | undefined)[];
export type ValueRows = Iterable<ValueRow> | AsyncIterable<ValueRow>;

const chunkLength = 64 * 1024;

/** Writes rows in pieces of a useful size, and lets other requests in between the pieces. */
export async function* chunksOf(
  start: string,
  rows: ValueRows,
  write: (row: ValueRow) => string,
  end = '',
): AsyncGenerator<Buffer> {
  let pending = start;
  for await (const row of rows) {
    pending += write(row);
    if (pending.length < chunkLength) continue;
    yield Buffer.from(pending);
    pending = '';
    await setImmediate();
  }
  yield Buffer.from(pending + end);
}
