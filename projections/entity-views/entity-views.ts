import type { Definitions } from '../../src/domain/definitions/definitions.js';
import { entitiesOf } from '../../src/domain/entities/entities.js';
import { Lens, type Memo } from '../../src/domain/layers/lens.js';
import { LruCache } from '../../src/domain/maps.js';
import { ValueTables } from '../../src/domain/scan/value-tables.js';
import { type Row, type Snapshot, allRows } from '../../src/domain/snapshot/snapshot.js';
import { type Work, forEach } from '../../src/domain/work.js';
import type { Facts } from '../timeline/facts.js';
import type { Timeline } from '../timeline/timeline.js';
import { ViewIndexes } from './view-indexes.js';
import { View } from './view.js';

interface CachedView {
  readonly model: object;
  readonly purges: number;
  readonly indexes: ViewIndexes;
  view: View;
  /** At the view's position. */
  lens: Lens;
  /** The rows of a pinned view that wait to be worked out again. */
  stale: Set<Row> | 'all';
}

/** Past this many versions, forgetting everything is quicker than forgetting row by row. */
const versionsToFollow = 20_000;
const layersetsKept = 256;
const evictEveryMs = 1000;

/** The per-layerset read models. All lenses come from here, whether or not a view can help. */
export class EntityViews {
  private readonly kept = new LruCache<string, CachedView>(layersetsKept);
  tables: ValueTables;
  private purges = 0;
  private facts: Facts;
  private evictedAt = 0;

  constructor(
    private readonly timeline: Timeline,
    private readonly budgetBytes = 256 * 1024 * 1024,
    private readonly mayTake?: (bytes: number) => boolean,
    private readonly tableBytes?: number,
  ) {
    this.tables = new ValueTables(tableBytes);
    this.facts = timeline.facts;
  }

  get bytes(): number {
    return [...this.kept.entries()].reduce(
      (sum, [, { view, indexes }]) => sum + view.bytes + indexes.bytes,
      0,
    );
  }

  /** The longest unused go first, pinned or not. */
  shrinkTo(bytes: number): void {
    let excess = this.bytes - bytes;
    for (const [key, kept] of [...this.kept.entries()])
      if (excess > 0 || bytes === 0) excess -= this.drop(key, kept);
  }

  lens(
    snapshot: Snapshot,
    layers: readonly string[],
    definitions: Definitions = snapshot.definitions,
  ): Lens {
    const base = snapshot.uncommitted?.base ?? snapshot;
    if (!this.timeline.owns(base)) return new Lens(snapshot, layers, definitions);
    this.followRebuild();
    const now = this.timeline.now();
    const isRecent = this.timeline.versionsBetween(base.position, now.position) <= versionsToFollow;
    if (definitions.model !== now.definitions.model || !isRecent)
      return new Lens(snapshot, layers, definitions, undefined, this.tables);
    const kept = this.current(layers, now);
    if (snapshot === kept.lens.snapshot && definitions === kept.lens.definitions) return kept.lens;
    const committed = base === now ? kept.lens : new Lens(base, layers, definitions);
    return new Lens(snapshot, layers, definitions, memoOf(kept, snapshot, committed), this.tables);
  }

  /** Works out again what has changed in the pinned views, so that no reader has to. */
  *refreshPinned(): Work<void> {
    this.followRebuild();
    const now = this.timeline.now();
    const traitsOf = new Map<CachedView, string[]>();
    for (const { layers, traits } of now.definitions.all('view').values()) {
      const kept = this.current(layers, now);
      traitsOf.set(kept, [...(traitsOf.get(kept) ?? []), ...traits]);
    }
    for (const [kept, traits] of traitsOf) {
      const { lens, stale, view } = kept;
      kept.stale = new Set();
      for (const trait of traits.flatMap((id) => lens.definitions.trait(id) ?? [])) {
        const entities = entitiesOf(lens, trait);
        const generated = trait.attributes.filter(({ name }) => lens.plan.byName.has(name));
        const rows = stale === 'all' ? allRows(lens.snapshot.rowCount) : stale;
        yield* forEach(whileRoom(view, rows), (row) => {
          if (entities.scanHas(row))
            for (const attribute of generated) entities.reader(attribute)(row);
        });
      }
    }
  }

  /** Tables go by codes, which a rebuilt timeline has others of, and must not keep what was purged. */
  private followRebuild(): void {
    const { timeline } = this;
    if (this.purges !== timeline.purges) this.tables = new ValueTables(this.tableBytes);
    this.purges = timeline.purges;
    if (this.facts === timeline.facts) return;
    this.facts = timeline.facts;
    this.tables = new ValueTables(this.tableBytes);
    for (const [key] of [...this.kept.entries()]) this.kept.delete(key);
  }

  private current(layers: readonly string[], now: Snapshot): CachedView {
    const key = layers.join();
    const { timeline } = this;
    let kept = this.kept.get(key);
    if (kept?.model !== now.definitions.model || kept.purges !== timeline.purges) {
      kept?.view.drop();
      const view = new View(now.position, this.budgetBytes, this.mayTake);
      const indexes = new ViewIndexes(timeline);
      const lens = new Lens(now, layers);
      kept = {
        model: now.definitions.model,
        purges: timeline.purges,
        indexes,
        view,
        lens,
        stale: 'all',
      };
      this.kept.set(key, kept);
    } else if (kept.view.position === now.position) {
      return kept;
    } else if (timeline.versionsBetween(kept.view.position, now.position) > versionsToFollow) {
      kept.view.drop();
      kept.view = new View(now.position, this.budgetBytes, this.mayTake);
      kept.stale = 'all';
    } else {
      const rows = kept.view.advance(
        new Lens(now, layers),
        timeline.touchedRows(kept.view.position, now.position),
      );
      if (kept.stale !== 'all') for (const row of rows) kept.stale.add(row);
    }
    kept.lens = new Lens(now, layers, now.definitions, memoOf(kept, now), this.tables);
    this.evict(now, key);
    return kept;
  }

  private evict(now: Snapshot, inUse: string): void {
    if (performance.now() - this.evictedAt < evictEveryMs && this.budgetBytes > 0) return;
    this.evictedAt = performance.now();
    const pinned = new Set(
      Array.from(now.definitions.all('view').values(), ({ layers }) => layers.join()),
    );
    let excess = this.bytes - this.budgetBytes;
    for (const [key, kept] of [...this.kept.entries()]) {
      const isOutdated = kept.model !== now.definitions.model;
      // A pinned view that is too large would only be filled again, after every write.
      const isClogged =
        kept.view.isFull && !(pinned.has(key) && kept.view.bytes > this.budgetBytes / 2);
      if (isOutdated || isClogged || (excess > 0 && !pinned.has(key) && key !== inUse))
        excess -= this.drop(key, kept);
    }
  }

  /** Gives what it has freed. */
  private drop(key: string, { view, indexes }: CachedView): number {
    const bytes = view.bytes + indexes.bytes;
    view.drop();
    this.kept.delete(key);
    return bytes;
  }
}

function* whileRoom(view: View, rows: Iterable<Row>): Iterable<Row> {
  for (const row of rows) {
    if (view.isFull) return;
    yield row;
  }
}

function memoOf({ view, indexes }: CachedView, snapshot: Snapshot, committed?: Lens): Memo {
  const isServed = !snapshot.uncommitted && snapshot.position >= view.since;
  return {
    remember: (key, compute) =>
      isServed ? view.remember(snapshot.position, key, compute) : compute,
    index: (lens, names) => indexes.lookup(lens, committed ?? lens, names),
  };
}
