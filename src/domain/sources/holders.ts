import type { RowIndex } from '../scan/row-index.js';
import type { Row, Snapshot } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { type Identity, type Ranked, compare, share, valuesReader } from './identity.js';
import type { SourceIndexes } from './indexes.js';

/** Which CIs have which identifiers in some layers. */
export class Holders {
  private readonly readers;

  private constructor(
    private readonly snapshot: Snapshot,
    private readonly identity: Identity,
    layers: readonly string[],
    private readonly indexes: readonly RowIndex[],
  ) {
    const { kinds, isUsable } = identity;
    this.readers = kinds.map((kind) => valuesReader(snapshot, layers, kind, isUsable));
  }

  static *of(
    snapshot: Snapshot,
    identity: Identity,
    layers: readonly string[],
    kept: SourceIndexes,
  ): Work<Holders> {
    const indexes: RowIndex[] = [];
    for (const kind of identity.kinds) indexes.push(yield* kept.ofKind(snapshot, kind));
    return new Holders(snapshot, identity, layers, indexes);
  }

  within(layers: readonly string[]): Holders {
    return new Holders(this.snapshot, this.identity, layers, this.indexes);
  }

  valuesOf(row: Row, rank: number): readonly string[] {
    return this.readers[rank]?.(row) ?? [];
  }

  /** None, one, or two of several. */
  find(rank: number, value: string, except?: (row: Row) => boolean): Row[] {
    const has = (row: Row) => this.valuesOf(row, rank).includes(value) && !except?.(row);
    return this.indexes[rank]?.find(value, has, 2) ?? [];
  }

  /** Whether the CI has another value of a kind that ranks higher. */
  differsAbove(ranked: Ranked, row: Row, rank: number): boolean {
    return ranked.slice(0, rank).some((values, higher) => {
      const held = values.length > 0 ? this.valuesOf(row, higher) : values;
      return held.length > 0 && !share(values, held);
    });
  }

  compare(ranked: Ranked, row: Row): ReturnType<typeof compare> {
    for (const [rank, values] of ranked.entries()) {
      const held = values.length > 0 ? this.valuesOf(row, rank) : values;
      if (held.length > 0) return { rank, agrees: share(values, held) };
    }
    return undefined;
  }
}
