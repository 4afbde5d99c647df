import type { Direction } from '../definitions/types.js';
import { type InactiveStatus, inactiveStatus, labelOf } from '../entities/labels.js';
import type { Lens } from '../layers/lens.js';
import type { CiStatus, Row } from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import { type Work, forEach } from '../work.js';
import { predicatesOf } from './diff.js';

export interface Reach {
  /** `in` follows the relations that point at a CI, and so finds what depends on it. */
  readonly direction?: Direction | 'both';
  /** Default: all. */
  readonly predicates?: readonly string[];
  readonly depth?: number;
  /** A CI with another status is neither listed nor passed through. Default: `normal`. */
  readonly status?: readonly CiStatus[];
  /** Whether each item lists its relations to the others. */
  readonly relations?: boolean;
}

/** A CI, and the last step of a shortest way to it. */
export interface Reached {
  readonly row: Row;
  readonly depth: number;
  readonly via?: {
    readonly from: Reached;
    readonly predicate: string;
    readonly direction: Direction;
  };
}

export interface ImpactItem {
  readonly ciid: string;
  readonly name: string | null;
  readonly label: string | null;
  readonly status?: InactiveStatus;
  readonly depth: number;
  /** The CIIDs from the start to this one, both included. */
  readonly path: string[];
  /** The relation of each step of the path. */
  readonly via: { readonly predicate: string; readonly direction: Direction }[];
}

/** Breadth first, so each CI comes once, however many cycles it is in: by depth, then by CIID. */
export function* reach(lens: Lens, start: Row, options: Reach): Work<Reached[]> {
  const { direction = 'in', predicates, depth = Infinity, status = ['normal'] } = options;
  const directions = direction === 'both' ? (['in', 'out'] as const) : [direction];
  const wanted = predicates && new Set(predicates);
  const seen = new Set([start]);
  const levels: Reached[][] = [];
  let level: Reached[] = [{ row: start, depth: 0 }];
  while (level.length > 0 && levels.length < depth) {
    const next: Reached[] = [];
    yield* forEach(level, (from) => {
      for (const direction of directions) {
        for (const predicate of [...predicatesOf(lens, from.row, direction)].sort()) {
          if (wanted && !wanted.has(predicate)) continue;
          for (const row of lens.relatedInAnyOrder(from.row, direction, predicate)) {
            if (seen.has(row) || !status.includes(lens.snapshot.status(row))) continue;
            seen.add(row);
            next.push({ row, depth: from.depth + 1, via: { from, predicate, direction } });
          }
        }
      }
    });
    levels.push((level = yield* sorted(next, (a, b) => lens.byCiid(a.row, b.row))));
    yield;
  }
  return levels.flat();
}

/**
 * Gives for a reached CI its relations to the others and to the start, and those from the start. All
 * of them together have each relation once, also those that no shortest way takes.
 */
export function relationsAmong(
  lens: Lens,
  start: Row,
  reached: readonly Reached[],
  options: Reach,
) {
  const rows = new Set([start, ...reached.map(({ row }) => row)]);
  const isFollowed = (predicate: string) => options.predicates?.includes(predicate) ?? true;
  return (row: Row) =>
    (['out', 'in'] as const).flatMap((direction) =>
      [...predicatesOf(lens, row, direction)]
        .filter(isFollowed)
        .sort()
        .flatMap((predicate) =>
          lens
            .related(row, direction, predicate)
            .filter((other) => (direction === 'out' ? rows.has(other) : other === start))
            .map((other) => ({ predicate, direction, ciid: lens.snapshot.ciidOf(other) })),
        ),
    );
}

export function impactItem(lens: Lens, reached: Reached): ImpactItem {
  const ciid = lens.snapshot.ciidOf(reached.row);
  const path = [ciid];
  const via: ImpactItem['via'] = [];
  for (let step = reached.via; step; step = step.from.via) {
    path.push(lens.snapshot.ciidOf(step.from.row));
    via.push({ predicate: step.predicate, direction: step.direction });
  }
  const { depth, row } = reached;
  const status = inactiveStatus(lens.snapshot, row);
  return {
    ciid,
    name: lens.name(row),
    label: labelOf(lens, row),
    ...(status && { status }),
    depth,
    path: path.reverse(),
    via: via.reverse(),
  };
}
