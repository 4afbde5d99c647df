import type { Direction } from '../definitions/types.js';
import type { Work } from '../work.js';
import type { Snapshot } from './snapshot.js';

/** Writes to one column, by place. Those of one row come newest first. */
export interface ColumnChanges {
  readonly rows: Int32Array;
  /** The first moment of the stretch at which each shows, which is never 0. */
  readonly moments: Int32Array;
  /** As a `CodedColumn` of that name has them. */
  readonly codes: Int32Array;
}

/**
 * The log between some rising positions, its moments. It gives what was written after the first, up
 * to the last: to any row, or `among` some. Purged CIs have no attributes or relations in it.
 */
export interface Stretch {
  readonly positions: Int32Array;
  attribute(layer: string, name: string, among?: Int32Array): Work<ColumnChanges>;
  status(among?: Int32Array): Work<ColumnChanges>;
  /** The rows are the ends from which the relations lead in that direction. */
  relations(layer: string, direction: Direction, predicate: string): Work<ColumnChanges>;
}

/** Every snapshot, and what lies between them. */
export interface Past {
  at(position: number): Snapshot;
  /** How many writes lie after one position, up to another. */
  versionsBetween(after: number, until: number): number;
  /** The first position after one, up to another, at which any definition changes. */
  nextDefinition(after: number, until: number): number | undefined;
  stretch(positions: Int32Array): Stretch;
}
