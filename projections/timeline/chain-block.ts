import type { Decoded } from '../history/block-cache.js';
import { VarintReader, VarintWriter } from '../history/varints.js';

/** A column's slots go to the file in pages of so many bits. */
export const pageBits = 9;
export const pageSlots = 1 << pageBits;

/** One version of a cell. `count` is how many the cell has had up to it. All are 0 for none. */
export interface Version {
  version: number;
  code: number;
  count: number;
}

/**
 * The versions that one page of a column got in a stretch of the log, with the version that each
 * of its cells had before. So one block answers any limit that is above `first` and at most `end`,
 * for a whole scan of the page as for a single cell.
 */
export class ChainBlock implements Decoded {
  isUsed = true;
  readonly bytes: number;
  readonly end: number;
  /** Where each slot's chain starts in `versions` and `codes`. A chain runs from new to old. */
  readonly starts: Int32Array;
  /** The count of each chain's first version. */
  private readonly counts: Int32Array;
  readonly versions: Float64Array;
  readonly codes: Int32Array;

  constructor(
    content: Uint8Array,
    readonly first: number,
  ) {
    const reader = new VarintReader(content);
    const length = reader.unsigned();
    const buffer = new ArrayBuffer((this.bytes = 12 * length + 4 * (2 * pageSlots + 1)));
    const versions = (this.versions = new Float64Array(buffer, 0, length));
    const codes = (this.codes = new Int32Array(buffer, 8 * length, length));
    const counts = (this.counts = new Int32Array(buffer, 12 * length, pageSlots));
    const starts = (this.starts = new Int32Array(buffer, 12 * length + 4 * pageSlots));
    let [count, topVersion, topCode, versionGap, codeGap, end] = [0, first, 0, 0, 0, 0];
    let place = 0;
    for (let at = 0; at < length; place++) {
      starts[place] = at;
      const stop = at + reader.unsigned();
      if (stop === at) continue;
      counts[place] = count += reader.signed();
      let version = (versions[at] = topVersion += reader.signed());
      let code = (codes[at] = topCode += reader.signed());
      if (version > end) end = version;
      while (++at < stop) {
        versions[at] = version -= versionGap += reader.signed();
        codes[at] = code -= codeGap += reader.signed();
      }
    }
    starts.fill(length, place);
    this.end = end;
  }

  /** Writes the code of each slot from `start`, the page's first, to before `end`. */
  codesBelow(limit: number, bySlot: Int32Array, start: number, end: number): void {
    const { starts, versions, codes } = this;
    for (let place = 0; place < end - start; place++) {
      const stop = starts[place + 1] as number;
      let at = starts[place] as number;
      while (at < stop && (versions[at] as number) >= limit) at++;
      bySlot[start + place] = at < stop ? (codes[at] as number) : 0;
    }
  }

  findBelow(slot: number, limit: number, found: Version): void {
    const at = this.indexBelow(slot, limit);
    const place = slot & (pageSlots - 1);
    found.version = at < 0 ? 0 : (this.versions[at] as number);
    found.code = at < 0 ? 0 : (this.codes[at] as number);
    found.count =
      at < 0 ? 0 : (this.counts[place] as number) - (at - (this.starts[place] as number));
  }

  /** The block's content again, with any change to `codes`. */
  encode(): Uint8Array {
    const writer = new ChainWriter();
    this.counts.forEach((count, place) => {
      for (let at = this.starts[place] as number; at < (this.starts[place + 1] as number); at++)
        writer.add(this.versions[at] as number, this.codes[at] as number);
      writer.endChain(count);
    });
    return writer.take(this.first);
  }

  private indexBelow(slot: number, limit: number): number {
    const { starts, versions } = this;
    const place = slot & (pageSlots - 1);
    const stop = starts[place + 1] as number;
    let low = starts[place] as number;
    for (let high = stop; low < high;) {
      const middle = (low + high) >> 1;
      if ((versions[middle] as number) < limit) high = middle;
      else low = middle + 1;
    }
    return low < stop ? low : -1;
  }
}

/**
 * Encodes the chains of a page, slot by slot. Each number is written as its difference from the
 * like one before: discovery sweeps an estate in one order, which leaves about a byte for each.
 */
export class ChainWriter {
  private readonly writer = new VarintWriter();
  private readonly versions: number[] = [];
  private readonly codes: number[] = [];
  private readonly ends: number[] = [];
  private readonly counts: number[] = [];
  private length = 0;
  private chains = 0;

  add(version: number, code: number): void {
    this.versions[this.length] = version;
    this.codes[this.length++] = code;
  }

  /** `count` is that of the chain's first version. */
  endChain(count: number): void {
    this.ends[this.chains] = this.length;
    this.counts[this.chains++] = count;
  }

  take(first: number): Uint8Array {
    const { writer, versions, codes, length } = this;
    writer.unsigned(length);
    let [count, topVersion, topCode, versionGap, codeGap] = [0, first, 0, 0, 0];
    for (let place = 0, at = 0; at < length; place++) {
      const stop = this.ends[place] as number;
      writer.unsigned(stop - at);
      if (stop === at) continue;
      writer.signed(-count + (count = this.counts[place] as number));
      writer.signed(-topVersion + (topVersion = versions[at] as number));
      writer.signed(-topCode + (topCode = codes[at] as number));
      while (++at < stop) {
        const nextVersionGap = (versions[at - 1] as number) - (versions[at] as number);
        const nextCodeGap = (codes[at - 1] as number) - (codes[at] as number);
        writer.signed(nextVersionGap - versionGap);
        writer.signed(nextCodeGap - codeGap);
        versionGap = nextVersionGap;
        codeGap = nextCodeGap;
      }
    }
    this.length = this.chains = 0;
    return writer.take();
  }
}
