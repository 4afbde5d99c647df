import type { Entities } from '../entities/entities.js';
import { type Row, blockRows } from '../snapshot/snapshot.js';
import { Block } from './block.js';
import { type Cell, type Filler, attributeFiller, rowFiller } from './item-cells.js';
import { JsonBytes, Literal } from './json-bytes.js';

/** One key of an item, with its value for each row of the block. */
interface Member {
  readonly key: Literal;
  readonly cells: Cell[];
  readonly fill: Filler;
}

const chunkBytes = 128 * 1024;
/** So few that the texts which were looked up for a block are still in the cache when it is written. */
const rowsAtOnce = 128;
const pause = new Uint8Array(0);
const itemEnd = new Literal('}}');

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
  const block = new Block(lens, Math.min(rows.length, rowsAtOnce));
  const members = membersOf(entities, block, rows.length > 8 * blockRows);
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

function membersOf(entities: Entities, block: Block, isLong: boolean): Member[] {
  const { snapshot } = entities.lens;
  const ciidOf = (row: Row) => snapshot.ciidOf(row);
  const member = (key: string, fill: Filler): Member => ({
    key: new Literal(key),
    cells: new Array<Cell>(block.capacity).fill(''),
    fill,
  });
  const keyOf = (identifier: string, index = 1) =>
    `,${index ? '' : '"entity":{'}${JSON.stringify(identifier)}:`;
  const attributes = entities.trait.attributes.map((attribute, index) => {
    const key = keyOf(attribute.identifier, index);
    return member(key, attributeFiller(block, attribute, key, isLong));
  });
  const relations = entities.trait.relations.map((relation) => {
    const cellOf = (row: Row) => ({
      json: JSON.stringify(entities.related(row, relation).map(ciidOf)),
    });
    return member(keyOf(relation.identifier), rowFiller(block, cellOf));
  });
  return [member('{"ciid":', rowFiller(block, ciidOf)), ...attributes, ...relations];
}

function writeItem(out: JsonBytes, members: readonly Member[], place: number): void {
  for (let index = 0; index < members.length; index++) {
    const { key, cells } = members[index] as Member;
    const cell = cells[place] as Cell;
    out.literal(cell instanceof Literal ? cell : key);
    if (typeof cell === 'string') out.string(cell);
    else if (typeof cell === 'number') out.number(cell);
    else if (!(cell instanceof Literal)) out.json(cell.json);
  }
  out.literal(itemEnd);
}
