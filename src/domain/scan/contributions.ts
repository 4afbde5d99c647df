import { type Groups, groupKeysOf } from '../questions/groups.js';
import type { Element } from '../questions/elements.js';
import type { BoundQuestion } from '../questions/question.js';
import type { Work } from '../work.js';
import { Numbering } from './numbering.js';
import type { Scan } from './planner.js';
import { type Rows, inStrides } from './rows.js';
import { Tally, byMoment } from './tally.js';
import { valueListsOf } from './value-lists.js';

interface Coded {
  readonly codes: Int32Array;
  readonly size: number;
}

/** The count, or one measured field. Rows with the same code add the same to the same groups. */
interface Part extends Coded {
  readonly apply: (code: number, times: number) => void;
}

/** What some rows add to a summary. */
export class Contributions {
  private constructor(private readonly parts: readonly Part[]) {}

  static *of(groups: Groups, scan: Scan, question: BoundQuestion, rows: Rows): Work<Contributions> {
    let grouped: Coded | undefined;
    let valuesOf: (code: number) => (readonly Element[])[] = () => [];
    for (const path of question.grouped) {
      const lists = yield* valueListsOf(scan, path, rows);
      const pairs = yield* paired(lists, grouped);
      const before = valuesOf;
      valuesOf = (code) => [...before(pairs.second(code)), lists.elements(pairs.first(code))];
      grouped = pairs;
    }
    const { codes, size } = grouped ?? { codes: new Int32Array(rows.length), size: 1 };
    const keysOf = keepingShort((code) => groupKeysOf(valuesOf(code)));
    const parts: Part[] = [
      { codes, size, apply: (code, times) => groups.count(keysOf(code), times) },
    ];
    for (const [index, path] of question.measured.entries()) {
      const lists = yield* valueListsOf(scan, path, rows);
      const { first, second, ...pairs } = yield* paired(lists, grouped);
      const elementsOf = keepingShort(lists.elements);
      const apply = (code: number, times: number) =>
        groups.measure(keysOf(second(code)), index, elementsOf(first(code)), times);
      parts.push({ ...pairs, apply });
    }
    return new Contributions(parts);
  }

  /** Adds all the rows, or takes them out. */
  *apply(weight: 1 | -1): Work<void> {
    for (const { codes, size, apply } of this.parts) {
      const tally = new Tally(size);
      yield* tally.add(codes, weight);
      yield* tally.settle(apply);
    }
  }

  /** Gives the step to each moment, which adds the rows that start there and takes out those that end. */
  *between(starts: Int32Array, ends: Int32Array, momentCount: number) {
    const steps: ((moment: number) => Work<boolean>)[] = [];
    for (const { codes, size, apply } of this.parts) {
      const [tally, starting] = [new Tally(size), byMoment(codes, starts, momentCount)];
      yield;
      const ending = byMoment(codes, ends, momentCount);
      yield;
      steps.push(function* (moment) {
        const [added, removed] = [starting(moment), ending(moment)];
        yield* tally.add(added, 1);
        yield* tally.add(removed, -1);
        yield* tally.settle(apply);
        return added.length + removed.length > 0;
      });
    }
    return function* (moment: number): Work<boolean> {
      let hasChanged = false;
      for (const step of steps) hasChanged = yield* step(moment);
      return hasChanged;
    };
  }
}

const listsKept = 16_384;
const shortList = 16;

function keepingShort<T>(listOf: (code: number) => readonly T[]): (code: number) => readonly T[] {
  const known = new Map<number, readonly T[]>();
  return (code) => {
    const kept = known.get(code);
    if (kept) return kept;
    const list = listOf(code);
    if (list.length <= shortList && known.size < listsKept) known.set(code, list);
    return list;
  };
}

interface Pairs extends Coded {
  readonly first: (code: number) => number;
  readonly second: (code: number) => number;
}

/** Codes for the pairs at each place, in the array of the first. Without a second, that is always 0. */
function* paired({ codes, size }: Coded, other: Coded | undefined): Work<Pairs> {
  const product = size * (other?.size ?? 1);
  if (product <= Math.max(1024, codes.length)) {
    if (other)
      yield* inStrides(codes.length, (start, end) => combine(codes, size, other.codes, start, end));
    return {
      codes,
      size: product,
      first: (code) => code % size,
      second: (code) => (code / size) | 0,
    };
  }
  const numbering = new Numbering();
  const seconds = other?.codes ?? new Int32Array(codes.length);
  yield* inStrides(codes.length, (start, end) => numbering.numberPairs(codes, seconds, start, end));
  return {
    codes,
    size: numbering.size,
    first: (code) => numbering.firsts[code] as number,
    second: (code) => numbering.seconds[code] as number,
  };
}

function combine(
  firsts: Int32Array,
  size: number,
  seconds: Int32Array,
  start: number,
  end: number,
) {
  for (let place = start; place < end; place++)
    (firsts[place] as number) += Math.imul(seconds[place] as number, size);
}
