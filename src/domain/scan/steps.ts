import { searchedText } from '../filters/search.js';
import type { Lens } from '../layers/lens.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';
import {
  type Rows,
  distinctKeys,
  intersection,
  keepMarked,
  noRows,
  oneByOne,
  pick,
  union,
  without,
} from './rows.js';
import { type Needle, isSigned, sign } from './signatures.js';
import type { Source, Values } from './sources.js';

/** A part of a filter, as a function from a set of rows to those of them that pass. */
export interface Step {
  /** About what it takes for all rows, where testing a stored attribute that all have is 1. */
  readonly cost: number;
  keep(rows: Rows): Work<Rows>;
}

const byCost = (steps: readonly Step[]) => steps.toSorted((a, b) => a.cost - b.cost);

export function allOf(given: readonly Step[]): Step {
  const steps = byCost(given);
  return {
    // Each leaves fewer rows to the next, and one with few holders leaves hardly any.
    cost: steps.reduceRight((rest, { cost }) => cost + Math.min(cost, 0.5) * rest, 0),
    *keep(rows) {
      let left = rows;
      for (const step of steps) if (left.length > 0) left = yield* step.keep(left);
      return left;
    },
  };
}

export function anyOf(given: readonly Step[]): Step {
  const steps = byCost(given);
  return {
    cost: steps.reduce((sum, { cost }) => sum + cost, 0),
    *keep(rows) {
      let [found, left] = [noRows, rows];
      for (const [index, step] of steps.entries()) {
        if (left.length === 0) break;
        const passing = yield* step.keep(left);
        found = union(found, passing);
        const next = steps[index + 1];
        if (next && passing.length * next.cost * 4 > left.length) left = without(left, passing);
      }
      return found;
    },
  };
}

/** For a test that no row passes without an entry. It looks only at the rows that may have one. */
export function amongHolders(source: Source, lens: Lens, weight: number, keep: Step['keep']): Step {
  const { extent } = source;
  return {
    cost: weight * source.cost * Math.min(1, extent / (lens.snapshot.rowCount + 1)),
    keep: (rows) => keep(extent * 4 < rows.length ? intersection(source.holders(), rows) : rows),
  };
}

/** Tests each distinct value once. With a needle, only those that may hold it can pass. */
export function valueStep(
  values: Values,
  passes: (value: Value | undefined) => boolean,
  lens: Lens,
  weight = 1,
  needle?: Needle,
): Step {
  function* keep(given: Rows): Work<Rows> {
    if (given.length === 0) return given;
    let [rows, codes] = [given, yield* values.codes(given)];
    let test = (code: number) => passes(values.entry(code));
    if (needle) {
      const signatures = values.table.widenSignatures();
      const places = needle.placesIn(signatures, codes);
      if (places.length === 0) return noRows;
      if (places.length < rows.length) [rows, codes] = [pick(rows, places), pick(codes, places)];
      test = (code) => {
        const value = values.entry(code);
        if (!isSigned(signatures, code)) sign(signatures, code, searchedText(value));
        return needle.mayBeIn(signatures, code) && passes(value);
      };
    }
    const distinct = distinctKeys(codes, values.size);
    const marks = new Uint8Array(values.size);
    yield* oneByOne(distinct.length, (index) => {
      const code = distinct[index] as number;
      if (test(code)) marks[code] = 1;
    });
    return keepMarked(rows, codes, marks);
  }
  if (passes(undefined)) return { cost: weight * values.cost, keep };
  return amongHolders(values, lens, weight, keep);
}
