import { type Block, ByCode } from '../layers/block.js';
import type { Lens } from '../layers/lens.js';
import { acceptedValue } from '../traits/constraints.js';
import { isRequiredRelation } from '../traits/trait.js';
import type { Value } from '../values/value.js';
import { type RowTest, compileFieldTest, compileFilter } from './evaluate.js';
import type { Filter, Source } from './filter.js';

/** Drops from a block the rows that fail a test. */
export type Sieve = (block: Block) => void;

/** A filter as steps that work on whole blocks. What is not about a stored attribute goes row by row. */
export function sievesOf(filter: Filter, lens: Lens): Sieve[] {
  if (filter.kind === 'and') return filter.of.flatMap((each) => sievesOf(each, lens));
  return (
    (filter.kind === 'trait' ? traitSieves(filter.id, lens) : fieldSieves(filter, lens)) ?? [
      rowSieve(compileFilter(filter, lens)),
    ]
  );
}

export function rowSieve(test: RowTest): Sieve {
  return (block) => {
    const { rows, count } = block;
    let kept = 0;
    for (let place = 0; place < count; place++)
      if (test(rows[place] as number)) rows[kept++] = rows[place] as number;
    block.keep(kept);
  };
}

function fieldSieves(filter: Filter, lens: Lens): Sieve[] | undefined {
  const isNegated = filter.kind === 'not';
  const inner = isNegated ? filter.of : filter;
  if (!('field' in inner) || !inner.field.source || !lens.coded(inner.field.source.name))
    return undefined;
  let tested: Value | undefined;
  const test = compileFieldTest(inner, () => tested);
  const passes = (value: Value | undefined) => {
    tested = value;
    return test(0) !== isNegated;
  };
  return [codeSieve(inner.field.source, passes)];
}

/** A trait that is slow to check is better remembered by the view. */
function traitSieves(id: string, lens: Lens): Sieve[] | undefined {
  const trait = lens.definitions.trait(id);
  if (!trait || trait.relations.some(isRequiredRelation)) return undefined;
  const required = trait.attributes.filter((attribute) => attribute.required);
  if (required.some(({ name, pattern }) => pattern !== undefined || !lens.coded(name)))
    return undefined;
  return required.map((attribute) =>
    codeSieve({ name: attribute.name, attribute }, (value) => value !== undefined),
  );
}

function codeSieve(
  { name, attribute }: Source,
  passes: (value: Value | undefined) => boolean,
): Sieve {
  const accepted = acceptedValue(attribute);
  let verdicts: ByCode<number> | undefined;
  return (block) => {
    const gathered = block.gather(name);
    if (!gathered) throw new Error(`The attribute ${name} has no codes.`);
    verdicts ??= new ByCode(gathered.column, (value) => (passes(accepted(value)) ? 1 : 0));
    block.keep(keepPassing(block.rows, block.count, gathered.codes, verdicts));
  };
}

function keepPassing(
  rows: Int32Array,
  count: number,
  codes: Int32Array,
  verdicts: ByCode<number>,
): number {
  let kept = 0;
  for (let place = 0; place < count; place++) {
    rows[kept] = rows[place] as number;
    kept += verdicts.get(codes[place] as number);
  }
  return kept;
}
