import { type Entry, MASK } from '../../src/domain/values/value.js';

const generationSize = 1 << 16;

/** Gives entries 32-bit codes. 0 is no entry, and a small whole number is its own complement. */
export class ValueTable {
  readonly entries: (Entry | undefined)[] = [undefined, MASK, false, true];
  // Only recent values are interned: most values that repeat do so often, and a map of all the
  // unique ones would cost more than they do.
  private young = new Map<Entry, number>();
  private old = new Map<Entry, number>();

  /** 1 for a plain text, 2 for anything else, and 0 until somebody has looked. */
  private kinds = new Uint8Array(0);

  encode(entry: Entry | undefined): number {
    if (entry === undefined) return 0;
    if (entry === MASK) return 1;
    if (typeof entry === 'boolean') return entry ? 3 : 2;
    if (typeof entry === 'number' && entry >= 0 && entry === (entry | 0)) return ~entry;
    if (typeof entry === 'object') return this.entries.push(entry) - 1;
    let code = this.young.get(entry);
    if (code !== undefined) return code;
    code = this.old.get(entry) ?? this.entries.push(entry) - 1;
    if (this.young.size >= generationSize)
      [this.old, this.young] = [this.young, new Map<Entry, number>()];
    this.young.set(entry, code);
    return code;
  }

  decode(code: number): Entry | undefined {
    return code < 0 ? ~code : this.entries[code];
  }

  /** Spares a scan the cache miss of looking at each text. */
  isText(code: number): boolean {
    if (code < 0) return false;
    if (code >= this.kinds.length) {
      const known = this.kinds;
      (this.kinds = new Uint8Array(Math.ceil(this.entries.length * 1.25))).set(known);
    }
    return (this.kinds[code] ||= typeof this.entries[code] === 'string' ? 1 : 2) === 1;
  }
}
