import type { Lens } from '../layers/lens.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';
import {
  type Rows,
  distinctKeys,
  intersection,
  keepByRow,
  keepMarked,
  noRows,
  oneByOne,
  rowsBelow,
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
      for (const step of steps) {
        if (left.length === 0) break;
        left = yield* step.keep(left);
        yield;
      }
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
        yield;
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
  function* keep(rows: Rows): Work<Rows> {
    if (rows.length === 0) return rows;
    const whole = yield* values.whole(rows.length);
    let codes = whole ? undefined : yield* values.codes(rows);
    const { size } = values;
    const signatures = needle ? values.table.widenSignatures() : noRows;
    const asked =
      (size < 8 * rows.length ? needle?.codesIn(signatures, size, rows.length / 16) : undefined) ??
      (values.isKnown(rows.length)
        ? rowsBelow(size)
        : distinctKeys((codes ??= yield* values.codes(rows)), size));
    const marks = new Uint8Array(size);
    let count = 0;
    yield* oneByOne(asked.length, (index) => {
      const code = asked[index] as number;
      if (needle && !isSigned(signatures, code)) sign(signatures, code, values.entry(code));
      if (needle?.mayBeIn(signatures, code) === false || !passes(values.entry(code))) return;
      marks[code] = 1;
      count++;
    });
    if (count === 0) return noRows;
    return codes ? keepMarked(rows, codes, marks) : keepByRow(rows, whole as Int32Array, marks);
  }
  if (passes(undefined)) return { cost: weight * values.cost, keep };
  return amongHolders(values, lens, weight, keep);
}
