import type { Work } from '../../../domain/work.js';

/** One changeset as a feed shows it: numbered slots, each of which holds an event or nothing. */
export interface Slots {
  /**
   * The numbers from `first` on, rising. A number means the same after a purge and under other
   * permissions, so a subscriber can go on in the middle of a changeset.
   */
  from(first: number): Iterable<number>;
  event(slot: number): object | undefined;
  /** Whether the slot is empty only because of a purge. */
  lostToPurge?(slot: number): boolean;
}

/** The events of one feed. They are a function of the timeline, so any position can be asked for. */
export interface Source {
  open(position: number): Work<Slots>;
}

export function* range(start: number, end: number): Iterable<number> {
  for (let number = start; number < end; number++) yield number;
}
