import { hash } from 'node:crypto';
import { stringifyJson } from '../json.js';
import { ensure } from '../maps.js';
import type { RowIndex } from '../scan/row-index.js';
import type { Row } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import type { Holders } from './holders.js';
import { type Identity, type Ranked, share } from './identity.js';
import { keyText, wholeText } from './indexes.js';
import type { Match, Matches } from './last-seen.js';
import type { CheckedRecord, Reference } from './records.js';
import type { Verdicts } from './verdicts.js';

/** A record, and the CI that it has found. */
export interface Placement extends Pick<Match, 'trait' | 'key' | 'identifier'> {
  readonly record: CheckedRecord;
  /** Undefined for a new CI. */
  row?: Row;
  /** The CI that has its match: `row`, or one that was merged into it. */
  matchedRow?: Row;
  /** The name of an identifier, or `key`, `merge`, `earlier` or `new`. */
  rule: string;
  /** The highest identifier that it shares with another CI or record, and could not go by. */
  doubt?: string;
}

/** What a run looks CIs up in. */
export interface Estate {
  readonly identity: Identity;
  /** In all the layers that the source looks in, in its own, and in the rest of those. */
  readonly all: Holders;
  readonly own: Holders;
  readonly others: Holders;
  readonly matches: Matches;
  readonly matchIndex: RowIndex;
  readonly verdicts: Verdicts;
}

/** Marks an identifier that other records have too, and that is told from theirs by all the rest. */
const shared = '#';

/** Finds each record its CI, by the rules in docs/reference/sources.md. No two get the same, unless a person merged them. */
export function* identify(records: readonly CheckedRecord[], estate: Estate): Work<Placement[]> {
  const matcher = new Matcher(estate);
  const placements = yield* matcher.begin(records);
  let open = placements;
  const pass = function* (step: (placement: Placement) => void): Work<void> {
    yield* forEach(open, step);
    open = open.filter(({ row }) => row === undefined);
  };
  yield* pass((each) => matcher.byMerge(each));
  yield* pass((each) => matcher.byKey(each));
  // Rank by rank, so that the order of the records decides nothing.
  for (const rank of estate.identity.kinds.keys())
    yield* pass((each) => matcher.byIdentifier(each, rank));
  yield* pass((each) => matcher.byOwnLayer(each));
  yield* pass((each) => matcher.byEarlierMatch(each));
  return placements;
}

/** The one CI that the far end of a relation names, outside the run. */
export function lookUp(reference: Reference, estate: Estate): Row | undefined {
  const { matches, verdicts, all, identity } = estate;
  const held = withKey(reference, estate).flatMap((matched) => {
    const row = verdicts.resolve(matched);
    return row !== undefined && matches.isHeld(row) ? row : [];
  });
  if (held.length === 1) return held[0];
  for (const [rank, values] of reference.ranked.entries()) {
    if (!mayGoBy(identity, reference.ranked, rank)) continue;
    const [row, second] = new Set(values.flatMap((value) => all.find(rank, value)));
    if (row === undefined || second !== undefined) continue;
    if (!all.differsAbove(reference.ranked, row, rank)) return row;
  }
  return undefined;
}

/** More CIs than this have had one key only where it is no key at all. */
const cisOfKey = 64;

function withKey(reference: Partial<Match>, { matchIndex, matches }: Estate): Row[] {
  if (reference.key === undefined) return [];
  const text = keyText(reference);
  return matchIndex.find(text, (row) => keyText(matches.get(row) ?? {}) === text, cisOfKey);
}

/** An IP matches only for a record that has nothing better. */
const mayGoBy = ({ kinds }: Identity, ranked: Ranked, rank: number): boolean =>
  kinds[rank]?.name !== 'ip' || ranked.findIndex((values) => values.length > 0) === rank;

class Matcher {
  private readonly taken = new Set<Row>();
  /** By rank, the values that several records of the run have. */
  private readonly repeated: Set<string>[];
  private readonly repeatedKeys = new Set<string>();
  private readonly alike = new Map<string, Row[]>();

  constructor(private readonly estate: Estate) {
    this.repeated = estate.identity.kinds.map(() => new Set());
  }

  *begin(records: readonly CheckedRecord[]): Work<Placement[]> {
    const [seen, keys] = [this.repeated.map(() => new Set<string>()), new Set<string>()];
    const count = (all: Set<string>, again: Set<string>, value: string) =>
      all.size === all.add(value).size && again.add(value);
    yield* forEach(records.length > 1 ? records : [], (record) => {
      if (record.key !== undefined) count(keys, this.repeatedKeys, keyText(record));
      record.ranked.forEach((values, rank) => {
        for (const value of values)
          count(seen[rank] as Set<string>, this.repeated[rank] as Set<string>, value);
      });
    });
    const placements: Placement[] = [];
    yield* forEach(records, (record) => {
      const { trait, key } = record;
      const identifier = this.identifierOf(record);
      placements.push({
        record,
        trait,
        key,
        identifier,
        rule: 'new',
        row: undefined,
        matchedRow: undefined,
        doubt: undefined,
      });
    });
    return placements;
  }

  /** A person's merge holds, whatever the two differ in. */
  byMerge(placement: Placement): void {
    const { verdicts, matches } = this.estate;
    if (!verdicts.hasMerges) return;
    const isMerged = (row: Row) => verdicts.resolve(row) !== row && !this.taken.has(row);
    // A key may have passed to a new machine since, which its hardware then shows.
    const isSameHardware = (row: Row) => {
      const [before = '', now = ''] = [matches.get(row)?.identifier, placement.identifier];
      const kind = /^(?:cloud_id|uuid|serial):/.exec(before)?.[0];
      return !kind || !now.startsWith(kind) || before.split(shared)[0] === now.split(shared)[0];
    };
    const same = this.withSameMatch(placement);
    const keyed = same.length > 0 ? [] : this.withOwnKey(placement);
    const old = same.slice(-cisOfKey).find(isMerged) ?? keyed.filter(isSameHardware).find(isMerged);
    if (old !== undefined) this.place(placement, old, 'merge');
  }

  byKey(placement: Placement): void {
    const { all, matches, identity } = this.estate;
    const rows = this.withOwnKey(placement).filter((row) => {
      if (this.taken.has(row) || !matches.isHeld(row)) return false;
      // A machine keeps its key through a new name or address, but not through other hardware.
      const highest = all.compare(placement.record.ranked, row);
      return !highest || highest.agrees || identity.kinds[highest.rank]?.isReused;
    });
    if (rows.length === 1) this.place(placement, rows[0] as Row, 'key');
  }

  byIdentifier(placement: Placement, rank: number): void {
    const { all, identity } = this.estate;
    const { ranked } = placement.record;
    const values = ranked[rank];
    if (!values?.length) return;
    const { name } = identity.kinds[rank] as Identity['kinds'][number];
    const hasLeft = name === 'ip' ? (row: Row) => this.hasLeft(row, values, rank) : undefined;
    const isUsable = mayGoBy(identity, ranked, rank);
    let found: Row | undefined;
    let isTorn = false;
    for (const value of values) {
      const isRepeated = this.repeated[rank]?.has(value) ?? false;
      const rows = isRepeated ? [] : all.find(rank, value, hasLeft);
      const alike = rows.filter((row) => all.compare(ranked, row)?.agrees);
      const hasBetter = ranked.slice(0, rank).some((higher) => higher.length > 0);
      if (alike.length > 0 || (isRepeated && !hasBetter)) placement.doubt ??= name;
      if (rows.length !== 1 || alike.length !== 1) continue;
      isTorn ||= found !== undefined && found !== rows[0];
      found = rows[0];
    }
    if (found === undefined || isTorn || !isUsable || this.taken.has(found)) return;
    if (all.differsAbove(ranked, found, rank) || this.isToldApart(placement, found)) return;
    this.place(placement, found, name);
  }

  /** Where a value has come to be on several CIs, a record stays with the one that it has written. */
  byOwnLayer(placement: Placement): void {
    const { all, own, identity } = this.estate;
    const { ranked } = placement.record;
    const top = ranked.findIndex((values) => values.length > 0);
    if (placement.doubt === undefined) return;
    const differs = (row: Row) =>
      ranked.some((values, rank) => {
        const held = identity.kinds[rank]?.name === 'ip' ? [] : own.valuesOf(row, rank);
        return values.length > 0 && held.length > 0 && !share(values, held);
      });
    for (const [rank, values] of ranked.entries()) {
      const isIp = identity.kinds[rank]?.name === 'ip';
      for (const value of isIp && rank !== top ? [] : values) {
        const [row, second] = this.repeated[rank]?.has(value) ? [] : own.find(rank, value);
        if (row === undefined || second !== undefined || this.taken.has(row)) continue;
        if (differs(row) || !all.compare(ranked, row)?.agrees) continue;
        if (!isIp || !this.hasLeft(row, values, rank)) return this.place(placement, row, 'earlier');
      }
    }
  }

  /** For records that nothing else tells apart, and for one that was gone and is back. */
  byEarlierMatch(placement: Placement): void {
    const { all, matches, verdicts } = this.estate;
    const rows = this.withSameMatch(placement);
    const isOwn = placement.key !== undefined || placement.identifier.includes(shared);
    for (let row = rows.pop(); row !== undefined; row = rows.pop()) {
      if (this.taken.has(row)) continue;
      const isOpen = matches.isHeld(row) ? isOwn : matches.get(row)?.rule === 'new';
      const fits = isOpen && all.compare(placement.record.ranked, row)?.agrees !== false;
      if (fits || verdicts.mergedInto(row).length > 0) this.place(placement, row, 'earlier');
      if (placement.row !== undefined) return;
    }
  }

  private place(placement: Placement, matchedRow: Row, rule: string): void {
    const row = this.estate.verdicts.resolve(matchedRow);
    if (row === undefined) return;
    this.taken.add(matchedRow);
    placement.row = row;
    placement.matchedRow = matchedRow;
    placement.rule = rule;
  }

  private withOwnKey(placement: Placement): Row[] {
    const isUnique = placement.key !== undefined && !this.repeatedKeys.has(keyText(placement));
    return isUnique ? withKey(placement, this.estate) : [];
  }

  /** The oldest last. Records that are all alike share one list, and use it up. */
  private withSameMatch(placement: Placement): Row[] {
    const { matchIndex, matches } = this.estate;
    const text = wholeText(placement);
    const find = () =>
      matchIndex
        .find(text, (row) => wholeText(matches.get(row) ?? {}) === text)
        .sort((a, b) => b - a);
    return placement.identifier.includes(shared) ? ensure(this.alike, text, find) : find();
  }

  /** Whether the address led to the CI once, and the layers that it did so through have moved on. */
  private hasLeft(row: Row, addresses: readonly string[], rank: number): boolean {
    const { others, matches } = this.estate;
    const held = others.valuesOf(row, rank);
    return held.length > 0 && !share(held, addresses) && matches.get(row)?.rule === 'ip';
  }

  /** Whether the record had a CI of which a person said that it is not this one. */
  private isToldApart(placement: Placement, row: Row): boolean {
    const { verdicts, matches, own, identity } = this.estate;
    const { ranked } = placement.record;
    const had = (each: Row) => {
      const match = matches.get(each);
      if (!match) return false;
      if (match.key !== undefined && placement.key !== undefined)
        return match.key === placement.key;
      const isNamed = (values: readonly string[], rank: number) =>
        values.some((value) => `${identity.kinds[rank]?.name}:${value}` === match.identifier);
      return own.compare(ranked, each)?.agrees ?? ranked.some(isNamed);
    };
    return verdicts.apartFrom(row).some(had) && !had(row);
  }

  private identifierOf({ ranked, key, names, entries }: CheckedRecord): string {
    const rank = ranked.findIndex((values) => values.length > 0);
    const digest = (of: unknown) =>
      shared + hash('sha1', stringifyJson(of), 'base64url').slice(0, 12);
    const value = ranked[rank]?.[0];
    if (value === undefined) return key === undefined ? digest([names, entries]) : '';
    const highest = `${this.estate.identity.kinds[rank]?.name}:${value}`;
    return this.repeated[rank]?.has(value) ? highest + digest(ranked) : highest;
  }
}
