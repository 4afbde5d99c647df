import { Lens } from '../../src/domain/layers/lens.js';
import { Recent, ensure } from '../../src/domain/maps.js';
import { group } from '../../src/domain/scan/grouping.js';
import { rank } from '../../src/domain/scan/ranking.js';
import type { Aid, ScanAids } from '../../src/domain/scan/scan-aids.js';
import type { CodedColumn, Row } from '../../src/domain/snapshot/snapshot.js';
import type { Work } from '../../src/domain/work.js';
import type { Timeline } from '../timeline/timeline.js';

interface Kind<T> {
  readonly make: (lens: Lens, column: CodedColumn) => Work<T | undefined>;
  readonly kept: number;
  /** It is outdated after this many new versions for each CI. */
  readonly lasts: number;
}

interface Kept<T> {
  readonly layers: readonly string[];
  readonly name: string;
  made?: T;
  position: number;
  /** The rows that have been read without it since that position. */
  missed: number;
}

// A ranking takes 8 bytes a CI and a whole sort to make. A grouping takes 4, and one scan.
const ranked = { make: rank, kept: 8, lasts: 1 / 8 };
const grouped = { make: group, kept: 16, lasts: 1 / 32 };

/** A read of fewer rows is quick enough as it is. */
const manyRows = 1000;

/** Indexes the attributes that large lists keep being filtered and sorted by. No reader waits for it. */
export class KeptAids implements ScanAids {
  readonly rankings;
  readonly groupings;

  /** `onDue` is asked to call `refresh` soon. */
  constructor(
    private readonly timeline: Timeline,
    onDue?: () => void,
  ) {
    this.rankings = new OnDemand(timeline, ranked, onDue);
    this.groupings = new OnDemand(timeline, grouped, onDue);
  }

  differing(a: number, b: number): ReadonlySet<Row> | undefined {
    const [from, to] = [Math.min(a, b), Math.max(a, b)];
    if (isOutdated(this.timeline, grouped, from, to)) return undefined;
    return new Set(this.timeline.touchedRows(from, to));
  }

  *refresh(): Work<void> {
    yield* this.groupings.refresh();
    yield* this.rankings.refresh();
  }
}

const isOutdated = (timeline: Timeline, { lasts }: Kind<unknown>, from: number, to: number) =>
  timeline.versionsBetween(from, to) > timeline.now().rowCount * lasts;

const keyOf = (layers: readonly string[], name: string) => `${layers.join()} ${name}`;

class OnDemand<T> implements Aid<T> {
  private readonly kept: Recent<string, Kept<T>>;

  constructor(
    private readonly timeline: Timeline,
    private readonly kind: Kind<T>,
    private readonly onDue?: () => void,
  ) {
    this.kept = new Recent(kind.kept);
  }

  of(layers: readonly string[], name: string): T | undefined {
    return this.kept.get(keyOf(layers, name))?.made;
  }

  missed(layers: readonly string[], name: string, rows: number): void {
    if (rows < manyRows) return;
    const fresh = (): Kept<T> => ({ layers, name, position: 0, missed: 0 });
    const kept = ensure(this.kept, keyOf(layers, name), fresh);
    kept.missed += rows;
    if (this.isDue(kept)) this.onDue?.();
  }

  *refresh(): Work<void> {
    for (const [, kept] of [...this.kept.entries()]) {
      if (!this.isDue(kept)) continue;
      const lens = new Lens(this.timeline.now(), kept.layers);
      const column = lens.coded(kept.name);
      kept.made = column && (yield* this.kind.make(lens, column));
      kept.position = lens.snapshot.position;
      kept.missed = 0;
    }
  }

  /** Reads of the past miss too, and indexing an unchanged present again would not help them. */
  private isDue({ missed, position }: Kept<T>): boolean {
    const { timeline } = this;
    const isWanted = missed > timeline.now().rowCount;
    return isWanted && isOutdated(timeline, this.kind, position, timeline.head);
  }
}
