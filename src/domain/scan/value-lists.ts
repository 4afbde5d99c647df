import type { FieldPath, PathStep } from '../filters/paths.js';
import { type Element, elementsOf } from '../questions/elements.js';
import type { Work } from '../work.js';
import { linksOf } from './links.js';
import { Numbering } from './numbering.js';
import type { Scan } from './planner.js';
import { type Rows, distinctRows, inStrides, spread } from './rows.js';

/** For each place a code that stands for all the values that its row has in one field. 0 is none. */
export interface ValueLists {
  /** The caller may change the array. */
  readonly codes: Int32Array;
  readonly size: number;
  readonly elements: (code: number) => readonly Element[];
}

export function* valueListsOf(
  scan: Scan,
  path: FieldPath | undefined,
  rows: Rows,
): Work<ValueLists> {
  if (!path) return { codes: new Int32Array(rows.length), size: 1, elements: () => [] };
  const { field } = path;
  const [step, ...steps] = path.steps;
  if (step)
    return (yield* toOne(scan, step, { steps, field }, rows)) ?? (yield* toMany(scan, path, rows));
  const { codes, size, value } = yield* scan.column(field, rows);
  return { codes, size, elements: (code) => elementsOf(value(code), field.format) };
}

/** Where no row has two such relations, the rest of the path is followed once for each far CI. */
function* toOne(
  scan: Scan,
  step: PathStep,
  rest: FieldPath,
  rows: Rows,
): Work<ValueLists | undefined> {
  const { rowCount } = scan.lens.snapshot;
  const { near, far } = yield* linksOf(scan.columns, step, rows);
  const farOf = new Int32Array(rowCount);
  if (!noteEnds(near, far, farOf)) return undefined;
  const reached = yield* scan.passing(step.where, distinctRows(far, rowCount));
  const lists = yield* valueListsOf(scan, rest, reached);
  return { ...lists, codes: codesOfEnds(rows, farOf, spread(lists.codes, reached, rowCount)) };
}

/** Gives each near row 1 more than its far one. False if one has several. */
function noteEnds(near: Int32Array, far: Int32Array, farOf: Int32Array): boolean {
  for (let link = 0; link < near.length; link++) {
    if (farOf[near[link] as number] !== 0) return false;
    farOf[near[link] as number] = (far[link] as number) + 1;
  }
  return true;
}

function codesOfEnds(rows: Rows, farOf: Int32Array, byRow: Int32Array): Int32Array {
  const codes = new Int32Array(rows.length);
  for (let place = 0; place < rows.length; place++) {
    const end = farOf[rows[place] as number] as number;
    if (end !== 0) codes[place] = byRow[end - 1] as number;
  }
  return codes;
}

/** A list is numbered as the pair of one code and a shorter list. */
function* toMany(scan: Scan, path: FieldPath, rows: Rows): Work<ValueLists> {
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
    for (let rest = list; rest !== 0; rest = numbering.seconds[rest] as number) {
      const own = value((numbering.firsts[rest] as number) - 1);
      for (const each of elementsOf(own, path.field.format)) all.push(each);
    }
    return all;
  };
  return { codes: lists, size: numbering.size, elements };
}
