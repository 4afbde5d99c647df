import type { Definitions } from '../../src/domain/definitions/definitions.js';
import { ensure } from '../../src/domain/maps.js';
import type { IntTable } from './int-table.js';
import { Timeline } from './timeline.js';
import type { ColumnKind, VersionColumn } from './versions.js';

/** A timeline as flat arrays and lists of JSON, which later changesets leave as they are. */
export interface TimelineImage {
  readonly arrays: Readonly<Record<string, Int32Array>>;
  readonly lists: Readonly<Record<string, readonly unknown[]>>;
}

type ColumnRecord = [
  kind: ColumnKind,
  layer: string,
  name: string,
  count: number,
  dense: number,
  sparse: number,
];

function tablesOf({ facts, positions }: Timeline): [string, IntTable][] {
  const { versions, cells } = facts.versions;
  const { nodes, edges } = facts.graph;
  return Object.entries({ versions, cells, nodes, edges, positions: positions.table });
}

/** Each with the number of items that an empty timeline has already. */
function listsOf({ facts, positions }: Timeline): [string, unknown[], number][] {
  return [
    ['values', facts.values.entries, 4],
    ['ciids', facts.graph.ciids, 0],
    ['predicates', facts.graph.predicates, 0],
    ['definitionEvents', facts.definitionEvents, 0],
    ['ids', positions.ids, 1],
    ['times', positions.times, 1],
  ];
}

/** The two largest tables only grow, and so are not copied. */
export function imageOf(timeline: Timeline): TimelineImage {
  if (!timeline.isAtRest) throw new Error('A changeset is half applied.');
  const { facts, idempotencyKeys } = timeline;
  const { columns } = facts.versions;
  const arrays: Record<string, Int32Array> = {
    heads: packHeads(columns),
    slots: facts.graph.slots.slice(),
  };
  for (const [name, { data, count, width }] of tablesOf(timeline)) {
    // A later purge does alter versions, but only as replaying it after the restore would.
    arrays[name] =
      name === 'versions' || name === 'cells'
        ? data.subarray(0, count * width)
        : data.slice(0, count * width);
  }
  const lists = {
    ...Object.fromEntries(
      listsOf(timeline).map(([name, items, start]) => [name, items.slice(start)]),
    ),
    columns: columns.map(({ kind, layer, name, heads }): ColumnRecord => [
      kind,
      layer,
      name,
      heads.count,
      heads.dense.length,
      heads.sparse?.size ?? 0,
    ]),
    definitionSlots: [...facts.definitionSlots.keys()],
    purged: [...facts.purged],
    keptKeys: [...idempotencyKeys.keys],
  };
  return { arrays, lists };
}

/** The arrays become the timeline's own, with any room that their buffers have beyond them. */
export function timelineFrom({ arrays, lists }: TimelineImage, initial?: Definitions): Timeline {
  const timeline = new Timeline(initial);
  const { facts, idempotencyKeys } = timeline;
  const { graph } = facts;
  const array = (name: string) => arrays[name] as Int32Array;
  const list = <T>(name: string) => lists[name] as T[];

  for (const [name, table] of tablesOf(timeline)) {
    table.count = array(name).length / table.width;
    table.data = new Int32Array(array(name).buffer);
  }
  for (const [name, items, start] of listsOf(timeline)) {
    const added = list(name);
    items.length = start + added.length;
    for (let at = 0; at < added.length; at++) items[start + at] = added[at];
  }
  graph.slots = array('slots');
  graph.ciids.forEach((ciid, row) => graph.rows.set(ciid, row));
  graph.predicates.forEach((predicate, number) => graph.predicateNumbers.set(predicate, number));
  list<string>('definitionSlots').forEach((key, slot) => facts.definitionSlots.set(key, slot));
  for (const row of list<number>('purged')) facts.purged.add(row);
  for (const [key, kept] of list<Parameters<typeof idempotencyKeys.keys.set>>('keptKeys'))
    idempotencyKeys.keys.set(key, kept);
  unpackColumns(timeline, list('columns'), array('heads'));
  return timeline;
}

/** For each column its dense heads, and then the sparse ones as pairs of key and version. */
function packHeads(columns: readonly VersionColumn[]): Int32Array {
  const packed = new Int32Array(
    columns.reduce((sum, { heads }) => sum + heads.dense.length + 2 * (heads.sparse?.size ?? 0), 0),
  );
  let at = 0;
  for (const { heads } of columns) {
    packed.set(heads.dense, at);
    at += heads.dense.length;
    heads.sparse?.forEach((version, key) => {
      packed[at++] = key;
      packed[at++] = version;
    });
  }
  return packed;
}

function unpackColumns(
  { facts }: Timeline,
  records: readonly ColumnRecord[],
  packed: Int32Array,
): void {
  let at = 0;
  records.forEach(([kind, layer, name, count, dense, sparse], number) => {
    const column = facts.versions.columns[number] ?? facts.versions.addColumn(kind, layer, name);
    if (kind === 'relation') facts.relationColumns.set(layer, column);
    if (kind === 'attribute')
      ensure(facts.attributeColumns, layer, () => new Map<string, VersionColumn>()).set(
        name,
        column,
      );
    const { heads } = column;
    heads.count = count;
    heads.newest = facts.versions.end - 1;
    heads.dense = packed.subarray(at, (at += dense));
    for (let pair = 0; pair < sparse; pair++)
      (heads.sparse ??= new Map()).set(packed[at++], packed[at++]);
  });
}
