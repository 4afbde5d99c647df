import type { TraitAttribute, TraitRelation } from '../definitions/types.js';
import { JsonBytes, Literal } from '../json-bytes.js';
import { stringifyJson } from '../json.js';
import { Block, ByCode } from '../layers/block.js';
import { type Row, blockRows } from '../snapshot/snapshot.js';
import { acceptedValue } from '../traits/constraints.js';
import type { Value } from '../values/value.js';
import { type Entities, shownValue } from './entities.js';

/** A text or a number as it is, and anything else as its JSON. */
type Cell = string | number | Literal | { readonly json: string };

/** One key of an item, with its value for each row of the block. */
interface Member {
  readonly key: Literal;
  readonly cells: Cell[];
  readonly fill: (cells: Cell[]) => void;
}

const chunkBytes = 128 * 1024;
const pause = new Uint8Array(0);
const [nothing, itemEnd] = [new Literal('null'), new Literal('}}')];

/**
 * The JSON of `{ciid, entity}` for many rows, joined by a separator, without building the objects.
 * An empty chunk is a place where the caller can pause.
 */
export function* itemBytes(
  entities: Entities,
  rows: readonly Row[],
  separator: string,
): Iterable<Uint8Array> {
  const { lens, trait } = entities;
  const block = new Block(lens, rows.length);
  const member = (key: string, fill: Member['fill']): Member => ({
    key: new Literal(key),
    cells: new Array<Cell>(block.capacity).fill(nothing),
    fill,
  });
  const keyOf = (identifier: string, index = 1) =>
    `,${index ? '' : '"entity":{'}${JSON.stringify(identifier)}:`;
  const members = [
    member('{"ciid":', (cells) =>
      fillByRow(block, cells, (row) => cellOfValue(lens.snapshot.ciidOf(row))),
    ),
    ...trait.attributes.map((each, index) =>
      member(keyOf(each.identifier, index), attributeFiller(block, each)),
    ),
    ...trait.relations.map((each) =>
      member(keyOf(each.identifier), relationFiller(entities, block, each)),
    ),
  ];
  if (rows.length > blockRows && rows.length * 4 > lens.snapshot.rowCount) {
    const loading = block.preload(trait.attributes.map(({ name }) => name));
    while (!loading.next().done) yield pause;
  }
  const between = new Literal(separator);
  const out = new JsonBytes(Math.min(chunkBytes + 4096, rows.length * members.length * 32));
  for (let start = 0; start < rows.length; start += block.capacity) {
    block.fill(start, rows);
    // Gathered first, these tell generators that a CI holds data, and are often their inputs.
    for (const { name } of trait.attributes) block.gather(name);
    for (const { fill, cells } of members) fill(cells);
    for (let place = 0; place < block.count; place++) {
      if (start + place > 0) out.literal(between);
      writeItem(out, members, place);
      if (out.length >= chunkBytes) yield out.take();
    }
    if (lens.plan.stages.length > 0) yield pause;
  }
  yield out.take();
}

function writeItem(out: JsonBytes, members: readonly Member[], place: number): void {
  for (let index = 0; index < members.length; index++) {
    const { key, cells } = members[index] as Member;
    const cell = cells[place] as Cell;
    out.literal(key);
    if (typeof cell === 'string') out.string(cell);
    else if (typeof cell === 'number') out.number(cell);
    else if (cell instanceof Literal) out.literal(cell);
    else out.json(cell.json);
  }
  out.literal(itemEnd);
}

function cellOfValue(value: Value | undefined, type?: TraitAttribute['type']): Cell {
  if (typeof value === 'string' || typeof value === 'number') return value;
  return value === undefined ? nothing : { json: stringifyJson(shownValue(value, type)) };
}

function fillByRow(block: Block, cells: Cell[], cellOf: (row: Row) => Cell): void {
  for (let place = 0; place < block.count; place++) cells[place] = cellOf(block.rows[place] as Row);
}

function attributeFiller(block: Block, attribute: TraitAttribute): Member['fill'] {
  const { lens } = block;
  const accepted = acceptedValue(attribute);
  const cellOf = (value: Value | undefined) => cellOfValue(accepted(value), attribute.type);
  const read = lens.reader(attribute.name);
  let known: ByCode<Cell> | undefined;
  return (cells) => {
    const gathered = block.gather(attribute.name);
    if (!gathered)
      return lens.runs.forEachIn(block, (row, place) => (cells[place] = cellOf(read(row))));
    known ??= new ByCode(gathered.column, cellOf);
    for (let place = 0; place < block.count; place++)
      cells[place] = known.get(gathered.codes[place] as number);
  };
}

function relationFiller(entities: Entities, block: Block, relation: TraitRelation): Member['fill'] {
  const { snapshot } = entities.lens;
  const cellOf = (row: Row) => ({
    json: JSON.stringify(entities.related(row, relation).map((other) => snapshot.ciidOf(other))),
  });
  return (cells) => fillByRow(block, cells, cellOf);
}
