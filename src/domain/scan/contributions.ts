import type { FieldPath } from '../filters/paths.js';
import { type Element, elementsOf } from '../questions/elements.js';
import { type GroupKey, type Groups, groupKeysOf } from '../questions/groups.js';
import type { BoundQuestion } from '../questions/question.js';
import type { Work } from '../work.js';
import { Numbering } from './numbering.js';
import type { Scan } from './planner.js';
import { type Rows, inStrides, oneByOne } from './rows.js';

/** For each place a code that stands for all the values that its row has in one field. */
interface Lists {
  readonly codes: Int32Array;
  readonly elements: (code: number) => readonly Element[];
}

/** Codes, with what it takes to count how often each comes at some places. */
class Tally {
  private readonly weights: Int32Array;
  private readonly seen: Uint8Array;
  private readonly met: Int32Array;
  private count = 0;

  constructor(
    private readonly codes: Int32Array,
    size: number,
    private readonly apply: (groups: Groups, code: number, times: number) => void,
  ) {
    this.weights = new Int32Array(size);
    this.seen = new Uint8Array(size);
    this.met = new Int32Array(size);
  }

  weigh(places: Int32Array, weight: number): void {
    const { codes, weights, seen, met } = this;
    for (let at = 0; at < places.length; at++) {
      const code = codes[places[at] as number] as number;
      (weights[code] as number) += weight;
      if (seen[code] !== 0) continue;
      seen[code] = 1;
      met[this.count++] = code;
    }
  }

  *settle(groups: Groups): Work<void> {
    const { weights, seen, met } = this;
    yield* oneByOne(this.count, (index) => {
      const code = met[index] as number;
      if (weights[code] !== 0) this.apply(groups, code, weights[code] as number);
      weights[code] = seen[code] = 0;
    });
    this.count = 0;
  }
}

/** What some rows add to a summary. Rows with the same codes are added in one step. */
export class Contributions {
  private constructor(private readonly tallies: readonly Tally[]) {}

  static *of(scan: Scan, { grouped, measured }: BoundQuestion, rows: Rows): Work<Contributions> {
    const combined = new Int32Array(rows.length);
    const fields: [Lists['elements'], Numbering][] = [];
    for (const path of grouped) {
      const { codes, elements } = yield* listsOf(scan, path, rows);
      fields.unshift([elements, yield* paired(combined, codes)]);
    }
    const known = new Map<number, readonly GroupKey[]>();
    const keysOf = (code: number) => {
      let keys = known.get(code);
      if (keys) return keys;
      let rest = code;
      const values = fields.map(([elements, { firsts, seconds }]) => {
        const own = elements(seconds[rest] as number);
        rest = firsts[rest] as number;
        return own;
      });
      keys = groupKeysOf(values.reverse());
      if (keys.length <= keysWorthKeeping) known.set(code, keys);
      return keys;
    };
    const size = fields[0]?.[1].size ?? 1;
    const tallies = [
      new Tally(combined, size, (groups, code, times) => groups.count(keysOf(code), times)),
    ];
    for (const [index, path] of measured.entries()) {
      const { codes, elements } = yield* listsOf(scan, path, rows);
      const { firsts, seconds, size } = yield* paired(codes, combined);
      const apply = (groups: Groups, code: number, times: number) =>
        groups.measure(
          keysOf(seconds[code] as number),
          index,
          elements(firsts[code] as number),
          times,
        );
      tallies.push(new Tally(codes, size, apply));
    }
    return new Contributions(tallies);
  }

  /** Adds the rows at some places, and takes out those at others. */
  *apply(groups: Groups, added: Int32Array, removed: Int32Array): Work<void> {
    for (const tally of this.tallies) {
      yield* inStrides(added.length, (start, end) => tally.weigh(added.subarray(start, end), 1));
      yield* inStrides(removed.length, (start, end) =>
        tally.weigh(removed.subarray(start, end), -1),
      );
      yield* tally.settle(groups);
    }
  }
}

const keysWorthKeeping = 16;

/** Replaces each of `firsts` by the number of its pair. */
function* paired(firsts: Int32Array, seconds: Int32Array): Work<Numbering> {
  const numbering = new Numbering();
  yield* inStrides(firsts.length, (start, end) =>
    numbering.numberPairs(firsts, seconds, start, end),
  );
  return numbering;
}

function* listsOf(scan: Scan, path: FieldPath | undefined, rows: Rows): Work<Lists> {
  if (!path) return { codes: new Int32Array(rows.length), elements: () => [] };
  const { format } = path.field;
  if (path.steps.length === 0) {
    const { codes, value } = yield* scan.column(path.field, rows);
    return { codes, elements: (code) => elementsOf(value(code), format) };
  }
  // A list is numbered as the pair of a shorter list and one more code.
  const { codes, places, value } = yield* scan.path(path, rows);
  const [lists, numbering] = [new Int32Array(rows.length), new Numbering()];
  yield* inStrides(codes.length, (start, end) => {
    for (let at = start; at < end; at++) {
      const place = places[at] as number;
      lists[place] = numbering.numberOf((codes[at] as number) + 1, lists[place] as number);
    }
  });
  const elements = (list: number) => {
    const all: Element[] = [];
    for (let rest = list; rest !== 0; rest = numbering.seconds[rest] as number)
      for (const each of elementsOf(value((numbering.firsts[rest] as number) - 1), format))
        all.push(each);
    return all;
  };
  return { codes: lists, elements };
}
