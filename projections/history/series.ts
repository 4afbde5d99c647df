import type { Decoded } from './block-cache.js';
import { type History, contentOf } from './history.js';

/** The blocks of one series, read through the cache. */
export class Series<T extends Decoded> {
  /** In order. */
  private cached: T[] = [];
  private last?: T;

  constructor(
    private readonly history: History,
    readonly id: number,
    private readonly decode: (content: Buffer, first: number) => T,
  ) {}

  /** The block of an item that has been written. */
  blockOf(item: number): T {
    return this.inMemory(item) ?? this.load(item);
  }

  inMemory(item: number): T | undefined {
    let block = this.last;
    if (!block || item < block.first || item >= block.end) {
      block = this.cached[this.countUpTo(item) - 1];
      if (!block || item >= block.end) return undefined;
      this.last = block;
    }
    block.isUsed = true;
    return block;
  }

  /** Every block, oldest first, past the cache. */
  *all(): Iterable<T> {
    for (const block of this.history.file.blocksOf(this.id))
      yield this.decode(contentOf(block), block.first);
  }

  /** For when blocks have been rewritten. */
  forget(): void {
    this.cached = [];
    this.last = undefined;
  }

  private load(item: number): T {
    const { file, cache } = this.history;
    const stored = file.blockUpTo(this.id, item);
    const block = this.decode(contentOf(stored), stored.first);
    if (item >= block.end) throw file.damaged('a block is missing');
    cache.add(block, () => this.evict(block));
    this.cached.splice(this.countUpTo(block.first), 0, block);
    return (this.last = block);
  }

  private evict(block: T): void {
    const index = this.cached.lastIndexOf(block, this.countUpTo(block.first) - 1);
    if (index >= 0) this.cached.splice(index, 1);
    if (this.last === block) this.last = undefined;
  }

  /** How many cached blocks start at or before an item. */
  private countUpTo(item: number): number {
    const { cached } = this;
    let low = 0;
    for (let high = cached.length; low < high;) {
      const middle = (low + high) >> 1;
      if ((cached[middle] as T).first > item) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
