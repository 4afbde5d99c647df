import type { Lens } from '../../src/domain/layers/lens.js';
import { LruCache, ensure } from '../../src/domain/maps.js';
import { type IndexedName, type Lookup, LookupIndex } from '../../src/domain/scan/lookup-index.js';
import { allRows } from '../../src/domain/snapshot/snapshot.js';
import type { Work } from '../../src/domain/work.js';
import type { Timeline } from '../timeline/timeline.js';

interface KeptIndex {
  readonly index: LookupIndex;
  /** It holds at least the values of this position. */
  position: number;
}

const bytesPerEntry = 96;

/** The lookup indexes of one layerset, which find an entity by its data ID without a scan. */
export class ViewIndexes {
  private readonly kept = new LruCache<string, KeptIndex>(32);
  private readonly building = new Map<string, Work<void>>();

  constructor(private readonly timeline: Timeline) {}

  get bytes(): number {
    return [...this.kept.entries()].reduce(
      (sum, [, { index }]) => sum + index.size * bytesPerEntry,
      0,
    );
  }

  /** `committed` is the lens beneath any uncommitted events of `lens`. */
  *lookup(lens: Lens, committed: Lens, names: readonly IndexedName[]): Work<Lookup> {
    const { position, rowCount } = committed.snapshot;
    const { index, position: indexed } = yield* this.upTo(committed, names);
    const newer = indexed > position ? [...this.timeline.touchedRows(position, indexed)] : [];
    const differing = [
      ...newer.filter((row) => row < rowCount),
      ...(lens.snapshot.uncommitted?.touchedRows() ?? []),
    ];
    const shared: Lookup = (values) => index.find(values).filter((row) => row < rowCount);
    if (differing.length === 0) return shared;
    const own = new LookupIndex(names);
    yield* own.add(lens, lens.runs.withDependants(differing));
    return (values) => [...new Set([...shared(values), ...own.find(values)])];
  }

  private *upTo(lens: Lens, names: readonly IndexedName[]): Work<KeptIndex> {
    const { position, rowCount } = lens.snapshot;
    const key = JSON.stringify(names);
    const known = this.kept.get(key);
    if (known && known.position >= position) return known;
    // Outdated entries pile up, and after a large change starting afresh is quicker anyway.
    if (
      known &&
      known.index.size + this.timeline.versionsBetween(known.position, position) <
        2 * rowCount + 1000
    ) {
      yield* known.index.add(
        lens,
        lens.runs.withDependants(this.timeline.touchedRows(known.position, position)),
      );
      known.position = Math.max(known.position, position);
      return known;
    }
    // All who need it drive one build, which thus goes on when the reader who began it has left.
    const build = ensure(this.building, key, () => this.build(key, lens, names));
    while (!build.next().done) yield;
    return yield* this.upTo(lens, names);
  }

  private *build(key: string, lens: Lens, names: readonly IndexedName[]): Work<void> {
    const { position, rowCount } = lens.snapshot;
    const index = new LookupIndex(names);
    try {
      yield* index.add(lens, allRows(rowCount));
      this.kept.set(key, { index, position });
    } finally {
      this.building.delete(key);
    }
  }
}
