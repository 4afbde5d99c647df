import { type Work, mayPause } from '../../src/domain/work.js';
import type { Group } from '../timeline/tallies.js';
import type { Timeline } from '../timeline/timeline.js';
import { isErased } from './recorded.js';

/** Looking for one cell in a changeset costs about as much as walking so many of its versions. */
const versionsPerLookup = 200;

export type GroupTest = (group: Group) => boolean;

/** What a changeset wrote, by its tallies. They still count what has been purged since. */
export function talliesAt(
  { facts: { tallies }, positions }: Timeline,
  position: number,
  isWanted: GroupTest,
): [Group, number][] {
  const found: [Group, number][] = [];
  const end = positions.extent(position).talliesEnd;
  for (let tally = positions.extent(position - 1).talliesEnd; tally < end; tally++) {
    const group = tallies.groupAt(tally);
    if (isWanted(group)) found.push([group, tallies.countAt(tally)]);
  }
  return found;
}

/** How many attributes and relations of some groups a changeset wrote, less those of purged CIs. */
export function* countWritten(
  timeline: Timeline,
  position: number,
  tallies: readonly [Group, number][],
): Work<number> {
  const { facts, positions } = timeline;
  const { versions } = facts;
  const start = positions.extent(position - 1).versionsEnd;
  const end = positions.extent(position).versionsEnd;
  let count = tallies.reduce((sum, [, each]) => sum + each, 0);
  const erased = tallies.reduce((sum, [group]) => sum + group.erased.length, 0);
  if (erased * versionsPerLookup < end - start) {
    for (const cell of tallies.flatMap(([group]) => group.erased)) {
      count -= versions.ofCell(cell, end).count - versions.ofCell(cell, start).count;
      yield;
    }
    return count;
  }
  const groups = new Set(tallies.map(([group]) => group));
  for (let version = start; version < end; version++) {
    if (isErased(facts, version) && groups.has(facts.groupOf(versions.cellOf(version)))) count--;
    if (mayPause(version)) yield;
  }
  return count;
}

/** Whether that count is above 0, which the tallies mostly show by themselves. */
export function* hasWritten(
  timeline: Timeline,
  position: number,
  tallies: readonly [Group, number][],
): Work<boolean> {
  if (tallies.some(([group, count]) => count > group.erased.length)) return true;
  return tallies.length > 0 && (yield* countWritten(timeline, position, tallies)) > 0;
}
