import { Lens } from '../../src/domain/layers/lens.js';
import { LruCache, ensure } from '../../src/domain/maps.js';
import type { Index, Indexes } from '../../src/domain/scan/indexes.js';
import { buildSortIndex } from '../../src/domain/scan/sort-index.js';
import { buildValueIndex } from '../../src/domain/scan/value-index.js';
import type { CodedColumn, Row } from '../../src/domain/snapshot/snapshot.js';
import type { Format } from '../../src/domain/values/formats.js';
import type { Work } from '../../src/domain/work.js';
import type { Timeline } from '../timeline/timeline.js';

interface Kind<T> {
  readonly make: (lens: Lens, column: CodedColumn, format?: Format) => Work<T | undefined>;
  readonly kept: number;
  /** It is outdated after this many new versions for each CI. */
  readonly lasts: number;
}

interface Entry<T> {
  readonly layers: readonly string[];
  readonly name: string;
  readonly format?: Format;
  made?: T;
  position: number;
  /** The rows that have been read without it since that position. */
  missed: number;
}

// A sort index takes 8 bytes a CI and a whole sort to make. A value index takes 4, and one scan.
const bySortOrder = { make: buildSortIndex, kept: 8, lasts: 1 / 8 };
const byValue = { make: buildValueIndex, kept: 16, lasts: 1 / 32 };

/** A read of fewer rows is quick enough as it is. */
const manyRows = 1000;

/** Indexes the attributes that large lists keep being filtered and sorted by. No reader waits for it. */
export class IndexCache implements Indexes {
  readonly sortIndexes;
  readonly valueIndexes;

  /** `onDue` is asked to call `refresh` soon. */
  constructor(
    private readonly timeline: Timeline,
    onDue?: () => void,
  ) {
    this.sortIndexes = new OnDemand(timeline, bySortOrder, onDue);
    this.valueIndexes = new OnDemand(timeline, byValue, onDue);
  }

  differing(a: number, b: number): ReadonlySet<Row> | undefined {
    const [from, to] = [Math.min(a, b), Math.max(a, b)];
    if (isOutdated(this.timeline, byValue, from, to)) return undefined;
    return new Set(this.timeline.touchedRows(from, to));
  }

  *refresh(): Work<void> {
    yield* this.valueIndexes.refresh();
    yield* this.sortIndexes.refresh();
  }
}

const isOutdated = (timeline: Timeline, { lasts }: Kind<unknown>, from: number, to: number) =>
  timeline.versionsBetween(from, to) > timeline.now().rowCount * lasts;

const keyOf = (layers: readonly string[], name: string, format?: Format) =>
  `${layers.join()} ${format} ${name}`;

class OnDemand<T> implements Index<T> {
  private readonly kept: LruCache<string, Entry<T>>;

  constructor(
    private readonly timeline: Timeline,
    private readonly kind: Kind<T>,
    private readonly onDue?: () => void,
  ) {
    this.kept = new LruCache(kind.kept);
  }

  of(layers: readonly string[], name: string, format?: Format): T | undefined {
    return this.kept.get(keyOf(layers, name, format))?.made;
  }

  missed(layers: readonly string[], name: string, rows: number, format?: Format): void {
    if (rows < manyRows) return;
    const fresh = (): Entry<T> => ({ layers, name, format, position: 0, missed: 0 });
    const kept = ensure(this.kept, keyOf(layers, name, format), fresh);
    kept.missed += rows;
    if (this.isDue(kept)) this.onDue?.();
  }

  *refresh(): Work<void> {
    for (const [, kept] of [...this.kept.entries()]) {
      if (!this.isDue(kept)) continue;
      const lens = new Lens(this.timeline.now(), kept.layers);
      const column = lens.coded(kept.name);
      kept.made = column && (yield* this.kind.make(lens, column, kept.format));
      kept.position = lens.snapshot.position;
      kept.missed = 0;
    }
  }

  /** Reads of the past miss too, and indexing an unchanged present again would not help them. */
  private isDue({ missed, position }: Entry<T>): boolean {
    const { timeline } = this;
    const isWanted = missed > timeline.now().rowCount;
    return isWanted && isOutdated(timeline, this.kind, position, timeline.head);
  }
}
