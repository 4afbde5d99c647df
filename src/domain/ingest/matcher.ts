import { compareIds } from '../ids.js';
import { stringifyJson } from '../json.js';
import type { AttributeReader, Lens } from '../layers/lens.js';
import { requireWithin } from '../limits.js';
import { ensure } from '../maps.js';
import { quote, refuse } from '../refusal.js';
import type { Lookup } from '../scan/lookup-index.js';
import { type Row, allRows } from '../snapshot/snapshot.js';
import { canonicalText } from '../values/compare.js';
import type { Value } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import { type Candidate, type IdMethod, ingestLimits } from './document.js';
import { type Matches, type Run, intersection } from './matches.js';

interface Index {
  readonly lookup: Lookup;
  readonly readers: readonly AttributeReader[];
  /** The answers that took work, by question. Without them, Evade would take quadratic time. */
  readonly longRuns: Map<string, Run>;
}

const longRun = 8;

/** Runs id methods against the read layers as they were before the ingest. */
export class Matcher {
  private readonly indexes = new Map<string, Index>();
  private readonly holders = new Map<string, Run>();
  private readonly neighbours = new Map<string, Run>();
  private readonly intersections = new Map<string, Run>();
  private readonly runNumbers = new Map<Run, number>();
  private last?: { readonly method: IdMethod; readonly index: Index };

  constructor(
    private readonly lens: Lens,
    /** The CI of an earlier candidate. */
    private readonly targetOf: (tempId: string) => string | undefined,
  ) {}

  *find(method: IdMethod, candidate: Candidate): Work<Matches> {
    switch (method.by) {
      case 'data': {
        const { names, entries } = candidate;
        const values = method.names.map((name) => entries[names.indexOf(name)] as Value);
        if (this.last?.method !== method)
          this.last = { method, index: yield* this.index(method.names) };
        return [this.equalTo(this.last.index, values, false)];
      }
      case 'attribute':
        if (method.value === undefined) return [];
        return [this.equalTo(yield* this.index([method.name]), [method.value], method.ignoresCase)];
      case 'existence':
        return [yield* this.holding(method.names)];
      case 'relation':
        return [this.relatedTo(method)];
      case 'tempId':
        return [[this.requireTarget(method.tempId)]];
      default: {
        const inner: Matches[] = [];
        for (const each of method.inner) inner.push(yield* this.find(each, candidate));
        return method.by === 'union' ? inner.flat() : [this.commonTo(inner)];
      }
    }
  }

  private *index(names: readonly string[]): Work<Index> {
    const key = JSON.stringify(names);
    const known = this.indexes.get(key);
    if (known) return known;
    this.requireRoomForScan();
    const readers = names.map((name) => this.lens.reader(name));
    const index: Index = { lookup: yield* this.lens.index(names), readers, longRuns: new Map() };
    this.indexes.set(key, index);
    return index;
  }

  private equalTo(index: Index, values: readonly Value[], ignoresCase: boolean): Run {
    const { lookup, readers, longRuns } = index;
    const wanted = values.map((value) => textOf(value, ignoresCase));
    const question = () => JSON.stringify([ignoresCase, wanted]);
    const known = longRuns.size > 0 ? longRuns.get(question()) : undefined;
    if (known) return known;
    const rows = lookup(values);
    const run = this.inOrder(
      rows.filter((row) =>
        readers.every((read, at) => textOf(read(row), ignoresCase) === wanted[at]),
      ),
    );
    if (rows.length >= longRun) longRuns.set(question(), run);
    return run;
  }

  private *holding(names: readonly string[]): Work<Run> {
    const key = JSON.stringify(names);
    const known = this.holders.get(key);
    if (known) return known;
    this.requireRoomForScan();
    const readers = names.map((name) => this.lens.reader(name));
    const rows: Row[] = [];
    yield* forEach(allRows(this.lens.snapshot.rowCount), (row) => {
      if (readers.every((read) => read(row) !== undefined)) rows.push(row);
    });
    return ensure(this.holders, key, () => this.inOrder(rows));
  }

  private relatedTo({ tempId, predicate, isOutgoing }: IdMethod & { by: 'relation' }): Run {
    const ciid = this.targetOf(tempId);
    const row = ciid === undefined ? undefined : this.lens.snapshot.rowOf(ciid);
    if (row === undefined) return [];
    const direction = isOutgoing ? 'in' : 'out';
    return ensure(this.neighbours, `${row} ${direction} ${predicate}`, () =>
      this.inOrder(this.lens.relatedInAnyOrder(row, direction, predicate)),
    );
  }

  private commonTo(inner: readonly Matches[]): Run {
    const isQuick = inner.some((matches) => matches.every((run) => run.length < longRun));
    if (isQuick) return intersection(inner);
    const numberOf = (run: Run) => ensure(this.runNumbers, run, () => this.runNumbers.size);
    const key = inner.map((runs) =>
      runs.map((run) => (run.length < longRun ? run : numberOf(run))),
    );
    return ensure(this.intersections, stringifyJson(key), () => intersection(inner));
  }

  private requireTarget(tempId: string): string {
    const ciid = this.targetOf(tempId);
    if (ciid !== undefined) return ciid;
    const message = `No earlier candidate with the tempID ${quote(tempId)} has a CI.`;
    throw refuse('invalid', 'ingest.unknown-temp-id', 'idMethod', message);
  }

  private inOrder(rows: readonly Row[]): Run {
    const ciids = rows.map((row) => this.lens.snapshot.ciidOf(row));
    return ciids.length > 1 ? ciids.sort(compareIds) : ciids;
  }

  private requireRoomForScan(): void {
    const count = this.indexes.size + this.holders.size + 1;
    requireWithin(count, ingestLimits.nameSets, 'different sets of identifying attributes');
  }
}

/** Values match by their text, whatever their type. An array has none. */
export function textOf(value: Value | undefined, ignoresCase: boolean): string | undefined {
  if (value === undefined) return undefined;
  let text: string;
  if (typeof value !== 'object') text = String(value);
  else if (typeof value.value === 'object') return undefined;
  else text = canonicalText(value.value, value.type);
  return ignoresCase ? text.toLowerCase() : text;
}
