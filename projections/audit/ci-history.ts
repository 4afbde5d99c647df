import { configLayer } from '../../src/domain/ids.js';
import type { Row } from '../../src/domain/snapshot/snapshot.js';
import { sameEntry } from '../../src/domain/values/compare.js';
import { type Work, forEach } from '../../src/domain/work.js';
import { firstWhere } from '../history/int-table.js';
import type { Facts } from '../timeline/facts.js';
import type { VersionColumn } from '../timeline/version-column.js';
import { entriesAt } from './recorded.js';
import type { Visibility } from './visibility.js';

/** Some of a cell's versions, as a function that gives the newest below a limit and its count. */
type Chain = (limit: number) => { readonly version: number; readonly count: number };

/** Up to here, walking to the start of a page is quicker than searching for it. */
const walkedVersions = 1000;

/**
 * The versions below a limit that concern a CI: attributes, relations at either end, status and identity. A year
 * of discovery gives a CI 100,000 and more, so only those that are asked for are read.
 */
export class CiHistory {
  count = 0;
  private readonly chains: Chain[] = [];

  private constructor(private readonly limit: number) {}

  static *of(
    facts: Facts,
    rows: readonly Row[],
    visibility: Visibility,
    limit: number,
    attribute?: string,
  ): Work<CiHistory> {
    const history = new CiHistory(limit);
    const { versions, statusColumn } = facts;
    const chainOf = (column: VersionColumn, key: number) => (below: number) =>
      versions.below(column, key, below);
    const isChange = (version: number) => !sameEntry(...entriesAt(facts, version));
    yield* forEach(new Set(rows.flatMap((row) => [...facts.cellsOf(row)])), (cell) => {
      const [column, key] = [versions.columnOf(cell), versions.keyOf(cell)];
      const { kind, name, layer, erased, heads } = column;
      if (attribute !== undefined && (kind !== 'attribute' || name !== attribute)) return;
      if (!visibility.seesLayer(layer) || erased?.has(heads.slotOf(key))) return;
      // The CI of a definition gets a version for every field, changed or not.
      history.add(chainOf(column, key), layer === configLayer ? isChange : undefined);
    });
    if (attribute !== undefined) return history;
    for (const column of [statusColumn, facts.noteColumn('merge'), facts.noteColumn('dismissal')])
      for (const row of rows)
        if (column) history.add(chainOf(column, row), (version) => visibility.sees(version));
    return history;
  }

  /** Newest first, from the one that has `skipped` before it. */
  *versions(skipped = 0): Iterable<number> {
    if (skipped >= this.count) return;
    const isDeep = skipped > walkedVersions;
    const limit = isDeep ? this.limitWith(this.count - skipped) : this.limit;
    // Each chain's next version, the newest last.
    const next = this.chains.map((chain) => ({ chain, version: chain(limit).version }));
    next.sort((a, b) => a.version - b.version);
    let skips = isDeep ? 0 : skipped;
    for (let top = next.pop(); top?.version; top = next.pop()) {
      if (skips-- <= 0) yield top.version;
      const version = (top.version = top.chain(top.version).version);
      if (version === 0) continue;
      const place = firstWhere(next.length, (index) => (next[index]?.version ?? 0) > version);
      next.splice(place, 0, top);
    }
  }

  private add(whole: Chain, isListed?: (version: number) => boolean): void {
    const chain = isListed ? filtered(whole, this.limit, isListed) : whole;
    const { count } = chain(this.limit);
    if (count > 0) this.chains.push(chain);
    this.count += count;
  }

  /** The least limit that has so many versions below it. */
  private limitWith(count: number): number {
    const countBelow = (limit: number) =>
      this.chains.reduce((sum, chain) => sum + chain(limit).count, 0);
    return 1 + firstWhere(this.limit, (index) => countBelow(index + 1) >= count);
  }
}

/** It reads the whole chain, so it is for those that people change, and not discovery. */
function filtered(chain: Chain, limit: number, isListed: (version: number) => boolean): Chain {
  const listed: number[] = [];
  for (let { version } = chain(limit); version; { version } = chain(version))
    if (isListed(version)) listed.push(version);
  listed.reverse();
  return (below) => {
    const count = firstWhere(listed.length, (index) => (listed[index] as number) >= below);
    return { version: listed[count - 1] ?? 0, count };
  };
}
