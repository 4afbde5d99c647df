import { compareIds } from '../ids.js';
import { ensure } from '../maps.js';
import type { Rows } from '../scan/rows.js';
import type { Row } from '../snapshot/snapshot.js';
import { parseDuration } from '../sources/definition.js';
import { type Sighting, isStale, sightings } from '../sources/last-seen.js';
import { Verdicts } from '../sources/verdicts.js';
import { toMicros } from '../time.js';
import { type Work, finish, forEach } from '../work.js';
import type { Scope } from './scope.js';
import type { Check } from './tally.js';

/** Finds what the sources of the layerset have not reported for their `staleAfter`. */
export class StaleCis implements Check<Sighting> {
  /** A run that finds all as it was writes to no CI, and yet ends their staleness. */
  readonly epoch: string;
  private readonly sources;
  private readonly verdicts: Verdicts;

  constructor(private readonly scope: Scope) {
    const { lens } = scope;
    const { snapshot } = lens;
    this.sources = [...snapshot.definitions.all('source')]
      .filter(([, { layer, staleAfter }]) => staleAfter !== undefined && lens.includes(layer))
      .sort(([a], [b]) => compareIds(a, b));
    this.epoch = this.sources.map(([, { layer }]) => snapshot.notes('run', layer).get(0)).join();
    this.verdicts = new Verdicts(snapshot);
  }

  *count(rows: Rows, counts: Int32Array, due: (row: Row, time: number) => void): Work<void> {
    const { lens, time } = this.scope;
    const { verdicts } = this;
    // A CI that was merged away would be counted as the one that it leads to.
    const own = verdicts.hasMerges ? rows.filter((row) => verdicts.resolve(row) === row) : rows;
    for (const [id, { staleAfter = '' }] of this.sources) {
      const [patience, times] = [parseDuration(staleAfter), new Map<string, number>()];
      const seen = yield* sightings(lens.snapshot, id, own, verdicts);
      yield* forEach(seen, ({ row, lastSeen }) => {
        const staleFrom = ensure(times, lastSeen, () => toMicros(lastSeen) + patience);
        if (time >= staleFrom) (counts[row] as number)++;
        else due(row, staleFrom);
      });
    }
  }

  of(row: Row): Sighting[] {
    const { lens, time } = this.scope;
    return this.sources.flatMap(([id, source]) =>
      finish(sightings(lens.snapshot, id, [row], this.verdicts)).filter(({ lastSeen }) =>
        isStale(source, lastSeen, time),
      ),
    );
  }
}
