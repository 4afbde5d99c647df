import { stringifyJson } from '../json.js';
import { Refusal, type Violation } from '../refusal.js';
import type { Draft } from '../writes/draft.js';
import type { Place } from './places.js';

/** @limit History | Conflicts listed | {}. `totalConflicts` counts all. */
const listedConflicts = 1000;
/**
 * So that a thousand conflicts on large values do not make an answer of gigabytes.
 * @limit History | A value in a conflict | {} characters of JSON. A longer one reads `tooLong:
 * true`.
 */
const shownValueLength = 4096;
const quotedValueLength = 80;

/** The places that no longer hold what a revert or a merge expects. */
export class Conflicts {
  private readonly listed: { readonly violation: Violation; readonly details: object }[] = [];
  private count = 0;

  add(place: Place, expected: unknown, current: unknown): void {
    if (this.count++ >= listedConflicts) return;
    const [was, is] = [shown(place, expected), shown(place, current)];
    const message = `${place.describe()} has changed from ${was.text} to ${is.text}.`;
    this.listed.push({
      violation: { path: Object.values(place.names).join('/'), message },
      details: { ...place.names, expected: was.value, current: is.value },
    });
  }

  refuseIfAny(code: string, since: string, advice: string): void {
    const [first] = this.listed;
    if (!first) return;
    const things = this.count === 1 ? 'One thing has' : `${this.count} things have`;
    throw new Refusal(
      'conflict',
      code,
      `${things} changed since ${since}. ${first.violation.message} ${advice}`,
      this.listed.map(({ violation }) => violation),
      { conflicts: this.listed.map(({ details }) => details), totalConflicts: this.count },
    );
  }

  /** For a write that goes ahead in spite of them. */
  warn(draft: Draft, code: string): void {
    for (const { violation, details } of this.listed)
      draft.warn({ code, message: `${violation.message} That is overwritten.`, ...details });
    const unlisted = this.count - this.listed.length;
    if (unlisted) draft.warn({ code, message: `${unlisted} more changes are overwritten.` });
  }
}

function shown(place: Place, held: unknown): { value: unknown; text: string } {
  const value = place.show(held);
  const json = value === null ? 'nothing' : stringifyJson(value);
  return {
    value: json.length > shownValueLength ? { tooLong: true } : value,
    text: json.length > quotedValueLength ? `${json.slice(0, quotedValueLength)}…` : json,
  };
}
