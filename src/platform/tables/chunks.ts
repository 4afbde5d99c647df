import { setImmediate } from 'node:timers/promises';
import type { Value } from '../../domain/values/value.js';
import { mayPause } from '../../domain/work.js';
import { sliceMs } from '../cooperate.js';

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
  let [pending, count, deadline] = [start, 0, performance.now() + sliceMs];
  for await (const row of rows) {
    pending += write(row);
    const isLate = mayPause(count++) && performance.now() >= deadline;
    if (pending.length < chunkLength && !isLate) continue;
    yield Buffer.from(pending);
    pending = '';
    await setImmediate();
    deadline = performance.now() + sliceMs;
  }
  yield Buffer.from(pending + end);
}
