import type { TraitAttribute } from '../definitions/types.js';
import { shownValue } from '../entities/entities.js';
import { stringifyJson } from '../json.js';
import { ensure } from '../maps.js';
import type { Row } from '../snapshot/snapshot.js';
import { acceptedValue } from '../traits/constraints.js';
import type { Value } from '../values/value.js';
import { BlockRuns, plainStage } from './block-runs.js';
import type { Block } from './block.js';
import { ByCode } from './by-code.js';
import { Literal } from './json-bytes.js';

/** A text or a number as it is, or other JSON. A literal has the member's key in front already. */
export type Cell = string | number | Literal | { readonly json: string };

/** Works out one member's cell for each row of a block. */
export type Filler = (cells: Cell[]) => void;

const literalsMax = 1024;
const shortText = 64;
/** Each holds most of a megabyte. */
const blockRunsMax = 16;

const isShort = (cell: Cell): cell is string | number =>
  typeof cell === 'number' || (typeof cell === 'string' && cell.length <= shortText);

export function rowFiller(block: Block, cellOf: (row: Row) => Cell): Filler {
  return (cells) => {
    for (let place = 0; place < block.count; place++)
      cells[place] = cellOf(block.rows[place] as Row);
  };
}

/** With `isLong`, so many rows follow that it pays to remember what repeats. */
export function attributeFiller(
  block: Block,
  attribute: TraitAttribute,
  key: string,
  isLong: boolean,
): Filler {
  const accepted = acceptedValue(attribute);
  const unset = new Literal(`${key}null`);
  const cellOf = (given: Value | undefined): Cell => {
    const value = accepted(given);
    if (typeof value === 'string' || typeof value === 'number') return value;
    return value === undefined ? unset : { json: stringifyJson(shownValue(value, attribute.type)) };
  };
  const { name } = attribute;
  if (!block.lens.coded(name)) return computedFiller(block, name, cellOf, isLong);
  return storedFiller(block, name, isLong ? withLiterals(key, cellOf) : cellOf);
}

type CellOf = (value: Value | undefined) => Cell;

/** Encodes each value once, until they turn out to be too many. */
function withLiterals(key: string, cellOf: CellOf): CellOf {
  const literals = new Map<Cell, Literal>();
  return (value) => {
    const cell = cellOf(value);
    if (literals.size >= literalsMax || !isShort(cell)) return cell;
    return ensure(literals, cell, () => new Literal(key + JSON.stringify(cell)));
  };
}

function storedFiller(block: Block, name: string, cellOf: CellOf): Filler {
  let known: ByCode<Cell> | undefined;
  return (cells) => {
    const { column, codes } = block.gathered(name);
    known ??= new ByCode(column, cellOf);
    for (let place = 0; place < block.count; place++)
      cells[place] = known.get(codes[place] as number);
  };
}

function computedFiller(block: Block, name: string, cellOf: CellOf, isLong: boolean): Filler {
  const { lens } = block;
  const stage = isLong && lens.plan.byName.size <= blockRunsMax && plainStage(lens, name);
  if (!stage) {
    const read = lens.reader(name);
    return (cells) => block.forEach((row, place) => (cells[place] = cellOf(read(row))));
  }
  const runs = new BlockRuns(block, stage);
  return (cells) => {
    runs.gather();
    for (let place = 0; place < block.count; place++) cells[place] = cellOf(runs.valueAt(place));
  };
}
