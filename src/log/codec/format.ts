import type { Changeset } from '../../domain/events.js';
import { Refusal } from '../../domain/refusal.js';

/**
 * The step at index n turns a changeset of format n + 1 into one of the next format. To change what
 * an event means, add a step: stored events are never rewritten.
 */
const upcasts: readonly ((changeset: Changeset) => Changeset)[] = [];

export const currentFormat = upcasts.length + 1;

export function upcast(changeset: Changeset, format: number): Changeset {
  if (format === currentFormat) return changeset;
  return upcasts.slice(format - 1).reduce((older, step) => step(older), changeset);
}

export function requireKnownFormat(format: number, what: string): void {
  if (format <= currentFormat) return;
  throw new Refusal(
    'unavailable',
    'log.newer-format',
    `${what} was written by a newer Strata, in format ${format}. ` +
      `This release reads formats up to ${currentFormat}: upgrade it.`,
  );
}
