import type { Decoded } from './block-cache.js';
import type { History, Move, NewBlock } from './history.js';
import { IntTable } from './int-table.js';
import { Series } from './series.js';
import { VarintReader, VarintWriter } from './varints.js';

interface Numbers extends Decoded {
  readonly numbers: Float64Array;
}

const numbersInBlock = 1536;

/** Records of whole numbers that are only ever added to. The older ones are in the file. */
export class PagedTable {
  /** The records from `base` on, with two fields for each number. */
  readonly recent: IntTable;
  private readonly series: Series<Numbers>;

  constructor(
    history: History,
    series: number,
    private readonly width: number,
    public base = 0,
  ) {
    this.recent = new IntTable(2 * width, 0);
    this.series = new Series(history, series, (content, first) => this.decode(content, first));
  }

  get end(): number {
    return this.base + this.recent.count;
  }

  /** Adds a record of zeros, for `set` to fill. */
  add(): number {
    return this.base + this.recent.add();
  }

  set(record: number, field: number, value: number): void {
    this.recent.setWide(record - this.base, 2 * field, value);
  }

  get(record: number, field: number): number {
    if (record >= this.base) return this.recent.getWide(record - this.base, 2 * field);
    const { numbers, first } = this.series.blockOf(record);
    return numbers[(record - first) * this.width + field] as number;
  }

  /** Moves the records before `end`. */
  move(end: number): Move {
    return {
      blocks: this.blocks(end),
      done: () => {
        if (end <= this.base) return;
        this.recent.shift(end - this.base);
        this.base = end;
      },
    };
  }

  /** Field by field, each number as its distance from the one before. */
  private *blocks(end: number): Iterable<NewBlock> {
    const writer = new VarintWriter();
    const step = Math.ceil(numbersInBlock / this.width);
    for (let first = this.base; first < end; first += step) {
      const stop = Math.min(end, first + step);
      writer.unsigned(stop - first);
      for (let field = 0; field < this.width; field++) {
        for (let record = first, before = 0; record < stop; record++) {
          const value = this.get(record, field);
          writer.signed(value - before);
          before = value;
        }
      }
      yield { series: this.series.id, first, content: writer.take(), compresses: true };
    }
  }

  private decode(content: Buffer, first: number): Numbers {
    const { width } = this;
    const reader = new VarintReader(content);
    const count = reader.unsigned();
    const numbers = new Float64Array(count * width);
    for (let field = 0; field < width; field++) {
      for (let at = field, value = 0; at < numbers.length; at += width)
        numbers[at] = value += reader.signed();
    }
    return { first, end: first + count, bytes: numbers.byteLength, isUsed: true, numbers };
  }
}
