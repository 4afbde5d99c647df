import type { Changeset } from '../domain/events.js';

export function requireConsecutive(expected: number, changesets: readonly Changeset[]): void {
  changesets.forEach(({ position }, index) => {
    if (position === expected + index + 1) return;
    throw new RangeError(`Changeset ${position} cannot follow position ${expected + index}.`);
  });
}
