import { basename } from 'node:path';
import { isNoteKind } from '../../src/domain/snapshot/notes.js';
import type { Entry } from '../../src/domain/values/value.js';
import type { IntTable } from '../history/int-table.js';
import type { PagedList } from '../history/paged-list.js';
import type { Dictionary } from './dictionary.js';
import type { Facts } from './facts.js';
import { PresentValues } from './present-values.js';
import type { Timeline } from './timeline.js';
import type { ColumnKind, VersionColumn } from './version-column.js';

/** What a timeline has in memory, as flat arrays and lists of JSON that later changesets leave alone. */
export interface TimelineImage {
  readonly arrays: Readonly<Record<string, Int32Array>>;
  readonly lists: Readonly<Record<string, readonly unknown[]>>;
}

/** The newest changeset, and the name of the history file. */
type Identity = [position: number, id: string, file: string];

export const identityOf = ({ lists }: TimelineImage) => lists.identity as Readonly<Identity>;

type ColumnRecord = [
  kind: ColumnKind,
  layer: string,
  name: string,
  newest: number,
  slots: number,
  dense: number,
  sparse: number,
];
type DictionaryRecord = [
  name: string,
  isAllText: boolean,
  present: number,
  shared: number[],
  repeated: number[],
];
type ListRecord = [base: number, written: number, length: number];
type FileRecord = [lastBlock: number, unwrittenBytes: number, ...bases: number[]];

const pagedTablesOf = ({ facts, positions }: Timeline) => ({
  order: facts.versions.order,
  extents: positions.extents,
  tallies: facts.tallies.table,
});

function tablesOf(timeline: Timeline): [string, IntTable][] {
  const { links, cells } = timeline.facts.versions;
  const { nodes, edges } = timeline.facts.graph;
  const { order, extents, tallies } = pagedTablesOf(timeline);
  const paged = { order: order.recent, extents: extents.recent, tallies: tallies.recent };
  return Object.entries({ links, cells, nodes, edges, ...paged });
}

const pagedListsOf = ({ facts, positions }: Timeline): PagedList<unknown>[] => [
  positions.headers,
  facts.definitionEvents,
  ...Array.from(facts.dictionaries.values(), ({ list }) => list),
];

/** It goes with the history file as far as that has been written. */
export function imageOf(timeline: Timeline): TimelineImage {
  if (!timeline.isAtRest) throw new Error('A changeset is half applied.');
  const { facts, positions, history } = timeline;
  const { graph, versions } = facts;
  const [presentCodes, presentValues]: [number[], Entry[]] = [[], []];
  const dictionaries = Array.from(facts.dictionaries, ([name, values]): DictionaryRecord => {
    const before = presentCodes.length;
    values.present.forEach((entry, code) => {
      presentCodes.push(code);
      presentValues.push(entry);
    });
    const { isAllText, shared, repeated } = values;
    return [name, isAllText, presentCodes.length - before, [...shared], [...repeated.values()]];
  });
  const pagedLists = pagedListsOf(timeline);
  const recent: unknown[] = [];
  for (const list of pagedLists) for (const item of list.recent) recent.push(item ?? null);
  const bases = Object.values(pagedTablesOf(timeline)).map(({ base }) => base);
  return {
    arrays: {
      heads: packHeads(versions.columns),
      slots: graph.slots.slice(),
      presentCodes: Int32Array.from(presentCodes),
      ...Object.fromEntries(tablesOf(timeline).map(([name, table]) => [name, table.packed()])),
    },
    lists: {
      identity: [
        timeline.head,
        positions.header(timeline.head).id,
        basename(history.file.path),
      ] satisfies Identity,
      file: [history.file.lastId, history.unwrittenBytes, ...bases] satisfies FileRecord,
      ciids: graph.ciids.slice(),
      predicates: graph.predicates.slice(),
      columns: versions.columns.map(recordOf),
      groups: facts.tallies.groups.map((each) => [each.column.number, each.predicate, each.newest]),
      dictionaries,
      presentValues,
      pagedLists: pagedLists.map((each): ListRecord => [
        each.base,
        each.written,
        each.recent.length,
      ]),
      recent,
      unwrittenNames: [...positions.unwrittenNames],
      definitionSlots: [...facts.definitionSlots.keys()],
      purged: [...facts.purged],
      unerased: [...facts.unerased],
    },
  };
}

/** Fills an empty timeline, whose history file is the image's. The arrays become its own. */
export function restore(timeline: Timeline, { arrays, lists }: TimelineImage): void {
  const { facts, positions, history } = timeline;
  const { graph, versions, tallies } = facts;
  const array = (name: string) => arrays[name] as Int32Array;
  const list = <T>(name: string) => lists[name] as T[];

  const [lastBlock, unwrittenBytes, ...bases] = lists.file as FileRecord;
  history.file.discardAfter(lastBlock);
  history.unwrittenBytes = unwrittenBytes;
  Object.values(pagedTablesOf(timeline)).forEach((table, at) => (table.base = bases[at] ?? 0));
  for (const [name, table] of tablesOf(timeline)) table.unpack(array(name));
  graph.slots = array('slots');
  list<string>('ciids').forEach((ciid) => graph.rows.set(ciid, graph.ciids.push(ciid) - 1));
  for (const predicate of list<string>('predicates'))
    graph.predicateNumbers.set(predicate, graph.predicates.push(predicate) - 1);
  list<string>('definitionSlots').forEach((key, slot) => facts.definitionSlots.set(key, slot));
  for (const [name, position] of list<[string, number]>('unwrittenNames'))
    positions.unwrittenNames.set(name, position);

  const records = list<DictionaryRecord>('dictionaries');
  const dictionaries = records.map(([name]) => facts.dictionary(name));
  unpackLists(pagedListsOf(timeline), list('pagedLists'), list('recent'));
  unpackValues(dictionaries, records, array('presentCodes'), list('presentValues'));
  unpackColumns(facts, list('columns'), array('heads'));
  for (const [column, predicate, newest] of list<[number, number, number]>('groups'))
    tallies.add(versions.columns[column] as VersionColumn, predicate).newest = newest;
  for (const row of list<number>('purged')) facts.purge(row);
  for (const [cell, codes] of list<[number, number[]]>('unerased')) facts.unerased.set(cell, codes);
}

function unpackLists(lists: PagedList<unknown>[], records: ListRecord[], items: unknown[]): void {
  let at = 0;
  lists.forEach((list, index) => {
    const [base, written, length] = records[index] as ListRecord;
    const recent = items.slice(at, (at += length)).map((item) => item ?? undefined);
    Object.assign(list, { base, written, recent });
  });
}

function unpackValues(
  dictionaries: readonly Dictionary[],
  records: readonly DictionaryRecord[],
  codes: Int32Array,
  entries: readonly Entry[],
): void {
  let at = 0;
  dictionaries.forEach((values, index) => {
    const [, isAllText, count, shared, repeated] = records[index] as DictionaryRecord;
    values.isAllText = isAllText;
    values.present = new PresentValues(count);
    for (const end = at + count; at < end; at++)
      values.present.set(codes[at] as number, entries[at] as Entry);
    for (const code of shared) values.shared.add(code);
    for (const code of repeated) values.repeated.set(values.decode(code) as Entry, code);
  });
}

function recordOf({ kind, layer, name, heads }: VersionColumn): ColumnRecord {
  const { newest, slots, dense, sparse } = heads;
  return [kind, layer, name, newest, slots.count * slots.width, dense.length, sparse?.size ?? 0];
}

/** For each column its slots, its dense keys, and then the sparse ones as pairs of key and slot. */
function packHeads(columns: readonly VersionColumn[]): Int32Array {
  const lengthOf = ([, , , , slots, dense, sparse]: ColumnRecord) => slots + dense + 2 * sparse;
  const packed = new Int32Array(columns.reduce((sum, each) => sum + lengthOf(recordOf(each)), 0));
  let at = 0;
  for (const { heads } of columns) {
    for (const part of [heads.slots.packed(), heads.dense]) {
      packed.set(part, at);
      at += part.length;
    }
    heads.sparse?.forEach((slot, key) => {
      packed[at++] = key;
      packed[at++] = slot;
    });
  }
  return packed;
}

function unpackColumns(facts: Facts, records: readonly ColumnRecord[], packed: Int32Array): void {
  let at = 0;
  records.forEach(([kind, layer, name, newest, slots, dense, sparse], number) => {
    const { heads } =
      facts.versions.columns[number] ??
      (kind === 'relation'
        ? facts.addRelationColumn(layer)
        : isNoteKind(kind)
          ? facts.addNoteColumn(kind, layer)
          : facts.addAttributeColumn(layer, name));
    heads.newest = newest;
    // Copies, as one view would keep the whole array alive after the others have grown.
    heads.slots.unpack(packed.slice(at, (at += slots)));
    heads.dense = packed.slice(at, (at += dense));
    for (let pair = 0; pair < sparse; pair++)
      (heads.sparse ??= new Map()).set(packed[at++], packed[at++]);
  });
}
