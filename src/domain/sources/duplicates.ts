import { ensure } from '../maps.js';
import { type Row, type Snapshot } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import { Identity, type Ranked, compare } from './identity.js';
import { Verdicts } from './verdicts.js';

/** CIs that may be one machine, with the highest identifier that they share. */
export interface Duplicates {
  readonly rows: readonly Row[];
  readonly identifier: string;
  /** In the form in which it is compared. */
  readonly value: string;
}

/** Where more CIs have a value, they are one finding, and not a square number of pairs. */
const pairedUpTo = 20;

/**
 * The pairs among `rows` that share an identifier in the layers, differ in no higher one, and that
 * nobody has told apart. They come by rank, and then in the order of `rows`.
 */
export function* possibleDuplicates(
  snapshot: Snapshot,
  layers: readonly string[],
  rows: Iterable<Row>,
  identity = new Identity(),
): Work<Duplicates[]> {
  const read = identity.reader(snapshot, layers);
  const verdicts = new Verdicts(snapshot);
  const holders = identity.kinds.map(() => new Map<string, Row | Row[]>());
  yield* forEach(rows, (row) => {
    read(row).forEach((values, rank) => {
      const byValue = holders[rank] as Map<string, Row | Row[]>;
      for (const value of values) {
        const others = byValue.get(value);
        if (typeof others === 'object') others.push(row);
        else byValue.set(value, others === undefined ? row : [others, row]);
      }
    });
  });
  const found: Duplicates[] = [];
  const known = new Map<Row, Ranked>();
  const of = (row: Row) => ensure(known, row, () => read(row));
  for (const [rank, { name: identifier }] of identity.kinds.entries()) {
    // A pair that shares several values of one kind is listed once.
    const listed = new Set<string>();
    const list = (some: Row[], value: string) => {
      if (listed.size < listed.add(some.join()).size) found.push({ rows: some, identifier, value });
    };
    const isDoubtful = (a: Row, b: Row) =>
      a !== b && compare(of(a), of(b))?.rank === rank && !verdicts.areApart(a, b);
    for (const [value, sharing] of holders[rank] ?? []) {
      if (typeof sharing !== 'object') continue;
      if (sharing.length <= pairedUpTo) {
        for (const [at, a] of sharing.entries())
          for (const b of sharing.slice(at + 1)) if (isDoubtful(a, b)) list([a, b], value);
      } else {
        const [sample, doubtful] = [sharing.slice(0, pairedUpTo), new Set<Row>()];
        yield* forEach(sharing, (row) => {
          for (const other of sample) if (isDoubtful(row, other)) doubtful.add(other).add(row);
        });
        if (doubtful.size > 0) list([...doubtful], value);
      }
      yield;
    }
  }
  return found;
}
