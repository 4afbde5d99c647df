import type { TraitAttribute, TraitRelation } from '../definitions/types.js';
import { stringifyJson } from '../json.js';
import { Block, ByCode } from '../layers/block.js';
import type { Row } from '../snapshot/snapshot.js';
import { acceptedValue } from '../traits/constraints.js';
import type { Value } from '../values/value.js';
import { type Entities, shownValue } from './entities.js';

/** Adds one member to the text of each item of the block. */
type MemberWriter = (texts: string[]) => void;

// eslint-disable-next-line no-control-regex
const needsEscape = /["\\\x00-\x1f\ud800-\udfff]/;

/** The JSON of `{ciid, entity}` for many rows, without building the objects. */
export function* itemTexts(entities: Entities, rows: readonly Row[]): Iterable<string> {
  const { lens, trait } = entities;
  const block = new Block(lens, rows.length);
  const keyOf = (identifier: string, index: number) =>
    `${index ? ',' : '","entity":{'}${JSON.stringify(identifier)}:`;
  const writers = [
    ...trait.attributes.map((each, index) =>
      attributeWriter(entities, block, each, keyOf(each.identifier, index)),
    ),
    ...trait.relations.map((each) =>
      relationWriter(entities, block, each, keyOf(each.identifier, 1)),
    ),
  ];
  const texts = new Array<string>(block.capacity).fill('');
  for (let start = 0; start < rows.length; start += block.capacity) {
    block.fill(start, rows);
    for (let place = 0; place < block.count; place++) {
      texts[place] = `{"ciid":"${lens.snapshot.ciidOf(block.rows[place] as Row)}`;
    }
    // Gathered first, these tell generators that a CI holds data, and are often their inputs.
    for (const { name } of trait.attributes) block.gather(name);
    for (const write of writers) write(texts);
    for (let place = 0; place < block.count; place++) yield `${texts[place]}}}`;
  }
}

function attributeWriter(
  { lens }: Entities,
  block: Block,
  attribute: TraitAttribute,
  key: string,
): MemberWriter {
  const { name, type } = attribute;
  const accepted = acceptedValue(attribute);
  const [plainKey, openText] = [flat(key), flat(`${key}"`)];
  const memberOf = (found: Value | undefined) => {
    const value = accepted(found);
    if (typeof value === 'string' && !needsEscape.test(value)) return `${openText}${value}"`;
    return plainKey + stringifyJson(shownValue(value, type));
  };
  const read = lens.reader(name);
  let members: ByCode<string> | undefined;
  return (texts) => {
    const gathered = block.gather(name);
    if (gathered)
      return appendAll(
        texts,
        block.count,
        gathered.codes,
        (members ??= new ByCode(gathered.column, memberOf)),
      );
    lens.runs.forEachIn(block, (row, place) => (texts[place] += memberOf(read(row))));
  };
}

function appendAll(
  texts: string[],
  count: number,
  codes: Int32Array,
  members: ByCode<string>,
): void {
  for (let place = 0; place < count; place++) texts[place] += members.get(codes[place] as number);
}

function relationWriter(
  entities: Entities,
  block: Block,
  relation: TraitRelation,
  key: string,
): MemberWriter {
  const { snapshot } = entities.lens;
  return (texts) => {
    for (let place = 0; place < block.count; place++) {
      const ciids = entities
        .related(block.rows[place] as Row, relation)
        .map((other) => snapshot.ciidOf(other));
      texts[place] += ciids.length === 0 ? `${key}[]` : `${key}["${ciids.join('","')}"]`;
    }
  };
}

/** V8 keeps a sum of strings as a tree, which it would walk again for every item. */
const flat = (text: string) => Buffer.from(text).toString();
