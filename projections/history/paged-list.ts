import type { Decoded } from './block-cache.js';
import type { History, Move, NewBlock } from './history.js';
import { Series } from './series.js';

/** How an item is written as one line of well-formed text, which is never empty. */
export interface LineCodec<T> {
  write(item: T, index: number): string;
  read(line: string): T;
}

interface Lines extends Decoded {
  readonly content: Buffer;
  /** Where each line starts, and where one more would. */
  readonly starts: readonly number[];
}

// A read inflates a whole block, so they are small. But long documents mostly differ little from
// their neighbours, and need company to compress.
const enoughLength = 8 * 1024;
const enoughLines = 32;
const mostLength = 256 * 1024;
const NEWLINE = 10;

/** Items of any size that are only ever added to, or erased. The older ones are in the file. */
export class PagedList<T> {
  /** The items from `base` on. An erased one is undefined, and so is one that only the file has. */
  recent: (T | undefined)[] = [];
  /** The items before it are in the file. */
  written: number;
  private readonly series: Series<Lines>;

  constructor(
    private readonly history: History,
    series: number,
    private readonly codec: LineCodec<T>,
    public base = 0,
  ) {
    this.written = base;
    this.series = new Series(history, series, decodeLines);
  }

  get end(): number {
    return this.base + this.recent.length;
  }

  /** `bytes` is about what the item takes in memory. Gives its index. */
  add(item: T, bytes: number): number {
    this.history.unwrittenBytes += bytes;
    return this.base + this.recent.push(item) - 1;
  }

  /** Undefined if it has been erased. */
  get(index: number): T | undefined {
    const item = index >= this.base ? this.recent[index - this.base] : undefined;
    if (item !== undefined || index >= this.written) return item;
    const line = this.writtenLine(index);
    return line === '' ? undefined : this.codec.read(line);
  }

  *between(start: number, end: number): Iterable<T> {
    for (let index = start; index < end; index++) {
      const item = this.get(index);
      if (item !== undefined) yield item;
    }
  }

  writtenLine(index: number): string {
    return lineIn(this.series.blockOf(index), index);
  }

  /** Writes all that has been added. The last `kept` items stay in memory too. */
  move(kept: number): Move {
    const { end } = this;
    return {
      blocks: this.blocks(end),
      done: () => {
        this.written = end;
        this.forgetBefore(end - kept);
      },
    };
  }

  forgetBefore(index: number): void {
    if (index <= this.base) return;
    this.recent = this.recent.slice(index - this.base);
    this.base = index;
  }

  /** Takes items out of memory and of the file. No move may be under way. */
  async erase(indexes: ReadonlySet<number>): Promise<void> {
    for (const index of indexes) if (index >= this.base) this.recent[index - this.base] = undefined;
    await this.history.store(this.blocksWithout(indexes), 'replace');
    this.series.forget();
  }

  private *blocksWithout(indexes: ReadonlySet<number>): Iterable<NewBlock> {
    let reached = 0;
    for (const index of Float64Array.from(indexes).sort()) {
      if (index < reached || index >= this.written) continue;
      const block = this.series.blockOf(index);
      const lines: string[] = [];
      for (reached = block.first; reached < block.end; reached++)
        lines.push(indexes.has(reached) ? '' : lineIn(block, reached));
      yield this.blockOf(block.first, lines);
    }
  }

  private *blocks(end: number): Iterable<NewBlock> {
    let lines: string[] = [];
    let length = 0;
    for (let index = this.written; index < end; index++) {
      const item = this.recent[index - this.base];
      const line = item === undefined ? '' : this.codec.write(item, index);
      length += line.length + 1;
      const isEnough = lines.push(line) >= enoughLines && length >= enoughLength;
      if (!isEnough && length < mostLength && index < end - 1) continue;
      yield this.blockOf(index + 1 - lines.length, lines);
      [lines, length] = [[], 0];
    }
  }

  private blockOf(first: number, lines: string[]): NewBlock {
    const content = Buffer.from(`${lines.join('\n')}\n`);
    return { series: this.series.id, first, content, compresses: true };
  }
}

function lineIn({ content, starts, first }: Lines, index: number): string {
  return content.toString('utf8', starts[index - first], (starts[index - first + 1] as number) - 1);
}

function decodeLines(content: Buffer, first: number): Lines {
  const starts = [0];
  // Buffer's own indexOf crosses into C++ for each line.
  const view = new Uint8Array(content.buffer, content.byteOffset, content.length);
  for (let at = view.indexOf(NEWLINE); at >= 0; at = view.indexOf(NEWLINE, at + 1))
    starts.push(at + 1);
  const bytes = content.length + 12 * starts.length;
  return { first, end: first + starts.length - 1, bytes, isUsed: true, content, starts };
}
