import { Injectable } from '@nestjs/common';
import { LruCache } from '../../domain/maps.js';
import { Conflicts } from '../../domain/quality/conflicts.js';
import { Duplicates } from '../../domain/quality/duplicates.js';
import { InvalidValues } from '../../domain/quality/invalid.js';
import type { Scope } from '../../domain/quality/scope.js';
import { StaleCis } from '../../domain/quality/stale.js';
import { type Check, Tally } from '../../domain/quality/tally.js';
import { type Rows, distinctRows, noRows } from '../../domain/scan/rows.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { Verdicts } from '../../domain/sources/verdicts.js';
import { type Work, atOnce, forEach } from '../../domain/work.js';
import { type Cache, MemoryBudget } from '../../platform/memory-budget.js';
import { Store } from '../../write/store.js';

export interface Found<T> {
  readonly total: number;
  /** From one index up to before another. */
  range(start: number, end: number): Work<Iterable<T>>;
}

interface Kept {
  readonly position: number;
  /** All that it rests on, beside the data. */
  readonly basis: readonly unknown[];
  readonly result: { readonly bytes: number };
}

const resultsKept = 32;

/** Keeps what the checks last found, so that the next request checks only the CIs that have changed. */
@Injectable()
export class Findings implements Cache {
  private readonly kept = new LruCache<string, Kept>(resultsKept);

  constructor(
    private readonly store: Store,
    private readonly memory: MemoryBudget,
  ) {
    memory.addCache(this);
  }

  get bytes(): number {
    return [...this.kept.entries()].reduce((sum, [, { result }]) => sum + result.bytes, 0);
  }

  shrinkTo(bytes: number): void {
    for (const [key] of [...this.kept.entries()]) if (this.bytes > bytes) this.kept.delete(key);
  }

  conflicts(scope: Scope) {
    return this.tallied('conflicts', scope, new Conflicts(scope));
  }

  stale(scope: Scope) {
    return this.tallied('stale', scope, new StaleCis(scope));
  }

  invalid(scope: Scope) {
    // A CI that such a value keeps from being an entity counts too.
    return this.tallied('invalid', scope, new InvalidValues(scope), { ...scope, trait: undefined });
  }

  *duplicates(scope: Scope): Work<Found<Duplicates['found'][number]>> {
    const { found } = yield* this.updated<Duplicates>('duplicates', scope, (since) =>
      Duplicates.of(scope, since),
    );
    return { total: found.length, range: (start, end) => atOnce(() => found.slice(start, end)) };
  }

  private *tallied<T>(kind: string, scope: Scope, check: Check<T>, over = scope): Work<Found<T>> {
    const tally = yield* this.updated<Tally>(kind, scope, (since) => Tally.of(over, check, since));
    return { total: tally.total, range: (start, end) => tally.range(over, check, start, end) };
  }

  private *updated<T extends Kept['result']>(
    kind: string,
    scope: Scope,
    compute: (since?: { earlier: T; changed: Rows }) => Work<T>,
  ): Work<T> {
    const { timeline } = this.store;
    const { layers, definitions, snapshot } = scope.lens;
    const { position } = snapshot;
    const basis = [timeline.facts, timeline.purges, definitions, snapshot.definitions];
    const newest = JSON.stringify([kind, layers, scope.trait?.id]);
    // A walk through pages, or a look at the past, must not cost the present its result.
    const isPast = position < (this.kept.get(newest)?.position ?? 0);
    const key = isPast ? `${newest}${position}` : newest;
    const kept = this.kept.get(key);
    const isUsable =
      kept?.basis.every((each, at) => each === basis[at]) &&
      timeline.versionsBetween(kept.position, position) <= 2 * snapshot.rowCount + 4096;
    const result = yield* compute(
      kept && isUsable
        ? { earlier: kept.result as T, changed: yield* this.changedSince(kept.position, scope) }
        : undefined,
    );
    if (this.memory.mayCache(result === kept?.result ? 0 : result.bytes))
      this.kept.set(key, { position, basis, result });
    return result;
  }

  private *changedSince(position: number, { lens }: Scope): Work<Rows> {
    const { timeline } = this.store;
    const { snapshot } = lens;
    if (position === snapshot.position) return noRows;
    const touched = new Set<Row>();
    yield* forEach(timeline.touchedRows(position, snapshot.position), (row) => touched.add(row));
    // What is noted of a CI that was merged away counts for the one that it leads or led to.
    for (const verdicts of [new Verdicts(timeline.at(position)), new Verdicts(snapshot)]) {
      if (verdicts.hasMerges)
        yield* forEach([...touched], (row) => touched.add(verdicts.resolve(row) ?? row));
    }
    return distinctRows(Int32Array.from(lens.runs.withDependants(touched)), snapshot.rowCount);
  }
}
