import { compareIds } from '../ids.js';
import { Collisions } from '../scan/collisions.js';
import { Scan } from '../scan/planner.js';
import type { Rows } from '../scan/rows.js';
import type { Row } from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import { Verdicts } from '../sources/verdicts.js';
import { type Work, forEach } from '../work.js';
import { type Alike, likenessesOf } from './likeness.js';
import { type Scope, rowsIn } from './scope.js';

/** The possible duplicates of a scope. Only CIs that have some value in common are compared. */
export class Duplicates {
  private constructor(
    /** In the order of their CIIDs. */
    readonly found: readonly Alike[],
    private readonly collisions: Collisions,
    private readonly sizeWhenBuilt: number,
  ) {}

  get bytes(): number {
    return this.collisions.bytes + 300 * this.found.length;
  }

  /** `changed` are the rows that may read in another way than they did for the earlier ones. */
  static *of(
    scope: Scope,
    since?: { readonly earlier: Duplicates; readonly changed: Rows },
  ): Work<Duplicates> {
    const { lens } = scope;
    if (since?.changed.length === 0) return since.earlier;
    const from = since?.earlier.isWorn ? undefined : since;
    const collisions = from?.earlier.collisions ?? new Collisions();
    const likenesses = likenessesOf(scope);
    const unindexed = yield* rowsIn(scope, from?.changed);
    for (const likeness of likenesses) yield* likeness.index(unindexed, collisions);
    if (from && !from.changed.some((row) => collisions.has(row))) return from.earlier;

    const suspects = yield* rowsIn(scope, collisions.rows(lens.snapshot.rowCount));
    const { rows } = yield* new Scan(lens).window(suspects, [], { limit: Infinity });
    const verdicts = new Verdicts(lens.snapshot);
    const byRows = new Map<string, Alike>();
    for (const likeness of likenesses) {
      yield* forEach(yield* likeness.among(rows, verdicts), (alike) => {
        const key = alike.rows.join();
        const first = byRows.get(key);
        if (first?.reason.includes(alike.reason)) return;
        byRows.set(key, first ? { ...first, reason: `${first.reason} ${alike.reason}` } : alike);
      });
    }
    const byCiid = (a: Alike, b: Alike, at: number) =>
      lens.byCiid(a.rows[at] as Row, b.rows[at] as Row);
    const found = yield* sorted(
      [...byRows.values()],
      (a, b) => byCiid(a, b, 0) || byCiid(a, b, 1) || compareIds(a.reason, b.reason),
    );
    return new Duplicates(found, collisions, from?.earlier.sizeWhenBuilt ?? collisions.size);
  }

  /** Most of what it has indexed may be values that no CI has any more. */
  private get isWorn(): boolean {
    return this.collisions.size > 2 * this.sizeWhenBuilt + 4096;
  }
}
