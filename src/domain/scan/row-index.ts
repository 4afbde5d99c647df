import { randomInt } from 'node:crypto';
import { type Row, type Snapshot, allRows } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';

/** What the log did between two positions. */
export interface Changes {
  versionsBetween(after: number, until: number): number;
  touchedRows(after: number, until: number): Iterable<Row>;
}

export type TextsOf = (snapshot: Snapshot) => (row: Row) => readonly string[];

const [HASH, ROW, NEXT, width] = [0, 1, 2, 3];
/** An update looks so far for the entry that it is about to add. */
const repeatsSought = 16;
/** Unknown to users, who could else send texts that all collide. */
const seed = randomInt(2 ** 31);

export function hashOf(text: string): number {
  let hash = seed;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return hash;
}

/**
 * Finds the rows that may have a text, for writes. It holds hashes and no values, and only grows
 * until it is built anew. So it also gives rows that no longer have the text, or that a failed write
 * would have given it, and the caller checks each.
 */
export class RowIndex {
  private buckets = new Int32Array(64);
  private entries = new Int32Array(64 * width);
  /** Entry 0 ends a chain. */
  private count = 1;
  private countWhenBuilt = 0;
  private position = -1;

  constructor(private readonly textsOf: TextsOf) {}

  /** Brings it up to a snapshot of the present. One update at a time. */
  *update(snapshot: Snapshot, changes: Changes): Work<void> {
    const committed = snapshot.uncommitted?.base ?? snapshot;
    const [after, until] = [this.position, committed.position];
    this.position = -1;
    if (
      after < 0 ||
      after > until ||
      this.count > 2 * this.countWhenBuilt + 4096 ||
      changes.versionsBetween(after, until) > 4 * committed.rowCount + 4096
    ) {
      this.buckets.fill(0);
      this.count = 1;
      yield* this.addRows(committed, allRows(committed.rowCount), 0);
      this.countWhenBuilt = this.count;
    } else if (after < until) {
      const touched = new Set<Row>();
      yield* forEach(changes.touchedRows(after, until), (row) => touched.add(row));
      yield* this.addRows(committed, touched, repeatsSought);
    }
    const uncommitted = new Set(snapshot.uncommitted?.touchedRows());
    yield* this.addRows(snapshot, uncommitted, repeatsSought);
    this.position = until;
  }

  /** Those that pass the test, each once, and at most so many. */
  find(text: string, test: (row: Row) => boolean, most = Infinity): Row[] {
    const { buckets, entries } = this;
    const hash = hashOf(text);
    let found: Set<Row> | undefined;
    let entry = buckets[hash & (buckets.length - 1)] as number;
    for (; entry && (found?.size ?? 0) < most; entry = entries[entry * width + NEXT] as number) {
      const row = entries[entry * width + ROW] as number;
      if (entries[entry * width + HASH] === hash && !found?.has(row) && test(row))
        (found ??= new Set()).add(row);
    }
    return found ? [...found] : [];
  }

  private *addRows(snapshot: Snapshot, rows: Iterable<Row>, sought: number): Work<void> {
    let read: ReturnType<TextsOf> | undefined;
    yield* forEach(rows, (row) => {
      for (const text of (read ??= this.textsOf(snapshot))(row))
        this.add(hashOf(text), row, sought);
    });
  }

  private add(hash: number, row: Row, sought: number): void {
    if (this.count === this.buckets.length) this.grow();
    const { buckets, entries } = this;
    let entry = buckets[hash & (buckets.length - 1)] as number;
    for (; entry && sought-- > 0; entry = entries[entry * width + NEXT] as number)
      if (entries[entry * width + HASH] === hash && entries[entry * width + ROW] === row) return;
    entries[this.count * width + HASH] = hash;
    entries[this.count * width + ROW] = row;
    this.link(this.count++);
  }

  private link(entry: number): void {
    const bucket = (this.entries[entry * width + HASH] as number) & (this.buckets.length - 1);
    this.entries[entry * width + NEXT] = this.buckets[bucket] as number;
    this.buckets[bucket] = entry;
  }

  private grow(): void {
    const entries = new Int32Array(2 * this.entries.length);
    entries.set(this.entries);
    [this.entries, this.buckets] = [entries, new Int32Array(2 * this.buckets.length)];
    for (let entry = 1; entry < this.count; entry++) this.link(entry);
  }
}
