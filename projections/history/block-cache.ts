/** A block in the form in which it is read. It holds the items from `first` up to before `end`. */
export interface Decoded {
  readonly first: number;
  readonly end: number;
  readonly bytes: number;
  /** Whether it has been read since the cache last looked. */
  isUsed: boolean;
}

/** What the objects around a block's arrays take. */
const overheadBytes = 600;

/** Bounds the decoded blocks of all series together. It evicts by the clock algorithm. */
export class BlockCache {
  bytes = 0;
  private readonly entries: { block: Decoded; evict: () => void }[] = [];
  private hand = 0;

  constructor(private readonly maxBytes: number) {}

  /** Makes room first, so a block that is larger than the cache stays until the next comes. */
  add(block: Decoded, evict: () => void): void {
    this.bytes += block.bytes + overheadBytes;
    this.shrinkTo(this.maxBytes);
    this.entries.push({ block, evict });
  }

  shrinkTo(bytes: number): void {
    const { entries } = this;
    while (this.bytes > bytes) {
      if (++this.hand >= entries.length) this.hand = 0;
      const entry = entries[this.hand];
      if (!entry) return;
      if (entry.block.isUsed) {
        entry.block.isUsed = false;
        continue;
      }
      const last = entries.pop();
      if (last && last !== entry) entries[this.hand] = last;
      this.bytes -= entry.block.bytes + overheadBytes;
      entry.evict();
    }
  }
}
