import type { SourceDefinition } from '../definitions/types.js';
import type { RecordMatched } from '../events.js';
import type { Row, Snapshot } from '../snapshot/snapshot.js';
import { toMicros } from '../time.js';
import { type Work, forEach } from '../work.js';
import { parseDuration } from './definition.js';
import { Verdicts } from './verdicts.js';

export type Match = Omit<RecordMatched, 'type' | 'layer' | 'ci'>;

/** How the records of the source that owns a layer are tied to CIs. */
export class Matches {
  private readonly matches;
  private readonly seen;
  private readonly layers: ReadonlySet<string>;

  constructor(
    private readonly snapshot: Snapshot,
    layer: string,
  ) {
    this.matches = snapshot.notes('match', layer);
    this.seen = snapshot.notes('seen', layer);
    this.layers = new Set([layer]);
  }

  /** A merge leaves a match on the old CI. */
  get(row: Row): Match | undefined {
    const text = this.matches.get(row);
    return text === undefined ? undefined : (JSON.parse(text) as Match);
  }

  rows(): Iterable<Row> {
    return this.matches.keys();
  }

  lastSeen({ group, lastSeen }: Match): string | undefined {
    return group === undefined ? lastSeen : this.seen.get(group);
  }

  /** False once a run, expiry or a person has taken the CI out of the layer. */
  isHeld(row: Row): boolean {
    return this.snapshot.holdsAttribute(row, this.layers);
  }
}

/** When a source last reported a CI that its layer holds. */
export interface Sighting {
  readonly row: Row;
  readonly source: string;
  readonly layer: string;
  readonly match: Match;
  readonly lastSeen: string;
}

/** One for each CI of the source's layer, or for the given CIs, with what was merged into them. */
export function* sightings(
  snapshot: Snapshot,
  source: string,
  rows?: Iterable<Row>,
  verdicts = new Verdicts(snapshot),
): Work<Sighting[]> {
  const layer = snapshot.definitions.get('source', source)?.layer;
  if (layer === undefined) return [];
  const matches = new Matches(snapshot, layer);
  const newest = new Map<Row, Sighting>();
  const wanted = rows && [...rows].flatMap((row) => [row, ...verdicts.mergedInto(row)]);
  yield* forEach(wanted ?? matches.rows(), (matched) => {
    const match = matches.get(matched);
    const lastSeen = match && matches.lastSeen(match);
    const row = verdicts.resolve(matched);
    if (!match || !lastSeen || row === undefined || !matches.isHeld(row)) return;
    if (lastSeen > (newest.get(row)?.lastSeen ?? ''))
      newest.set(row, { row, source, layer, match, lastSeen });
  });
  return [...newest.values()];
}

/** `time` is in microseconds since 1970. Without `staleAfter`, nothing is stale. */
export const isStale = (
  { staleAfter }: SourceDefinition,
  lastSeen: string,
  time: number,
): boolean => staleAfter !== undefined && time - toMicros(lastSeen) >= parseDuration(staleAfter);

/** What the sources that own these layers had not reported for their `staleAfter`, at a time. */
export function* staleSightings(
  snapshot: Snapshot,
  layers: readonly string[],
  time: number,
): Work<Sighting[]> {
  const stale: Sighting[] = [];
  for (const [id, source] of snapshot.definitions.all('source')) {
    if (source.staleAfter === undefined || !layers.includes(source.layer)) continue;
    const byTime = new Map<string, boolean>();
    yield* forEach(yield* sightings(snapshot, id), (sighting) => {
      const { lastSeen } = sighting;
      if (!byTime.has(lastSeen)) byTime.set(lastSeen, isStale(source, lastSeen, time));
      if (byTime.get(lastSeen)) stale.push(sighting);
    });
  }
  return stale;
}
