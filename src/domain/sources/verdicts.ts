import type { IdentityEvent } from '../events.js';
import { compareIds } from '../ids.js';
import { ensure } from '../maps.js';
import type { Notes } from '../snapshot/notes.js';
import { type Row, type Snapshot, liveRow } from '../snapshot/snapshot.js';

const isEmpty = (notes: Notes) => notes.keys()[Symbol.iterator]().next().done === true;

/** What people have said of which CIs are the same: their merges and their dismissals. */
export class Verdicts {
  private readonly merges;
  private readonly dismissals;
  readonly hasMerges: boolean;
  private readonly hasDismissals: boolean;
  private mergedByTarget?: Map<Row, Row[]>;

  constructor(private readonly snapshot: Snapshot) {
    this.merges = snapshot.notes('merge');
    this.dismissals = snapshot.notes('dismissal');
    this.hasMerges = !isEmpty(this.merges);
    this.hasDismissals = !isEmpty(this.dismissals);
  }

  /** The CI that a row leads to: itself, unless it was merged. Undefined if that one is purged. */
  resolve(row: Row): Row | undefined {
    let passed: Set<Row> | undefined;
    for (let at: Row | undefined = row; at !== undefined;) {
      const into = this.merges.get(at);
      // Reverts in a certain order can close a circle.
      if (into === undefined || passed?.has(at)) return at;
      (passed ??= new Set()).add(at);
      at = liveRow(this.snapshot, into);
    }
    return undefined;
  }

  /** The CIs that lead to a row. The first call reads every merge. */
  mergedInto(row: Row): readonly Row[] {
    if (!this.mergedByTarget) {
      this.mergedByTarget = new Map();
      for (const old of this.merges.keys()) {
        const target = this.resolve(old) ?? old;
        if (target !== old) ensure(this.mergedByTarget, target, (): Row[] => []).push(old);
      }
    }
    return this.mergedByTarget.get(row) ?? [];
  }

  /** Whether a person said that the two are not the same, or CIs that have since become them. */
  areApart(a: Row, b: Row): boolean {
    return this.apartFrom(a).some((other) => this.resolve(other) === b);
  }

  apartFrom(row: Row): Row[] {
    if (!this.hasDismissals) return [];
    return [row, ...this.mergedInto(row)]
      .flatMap((each) => this.dismissedBy(each))
      .flatMap((ciid) => this.snapshot.rowOf(ciid) ?? []);
  }

  /** The events which say that no two of these CIs are the same. */
  dismiss(rows: readonly Row[]): IdentityEvent[] {
    const ciids = rows.map((row) => this.snapshot.ciidOf(row));
    return [...new Set(rows)].map((row) => {
      const ci = this.snapshot.ciidOf(row);
      const others = [...new Set([...this.dismissedBy(row), ...ciids])].filter((id) => id !== ci);
      return { type: 'DuplicatesDismissed', ci, others: others.sort(compareIds) };
    });
  }

  private dismissedBy(row: Row): string[] {
    return this.dismissals.get(row)?.split(',') ?? [];
  }
}
