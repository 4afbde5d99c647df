import { dayMs } from '../../domain/time.js';
import { badOption } from './options.js';

/** Turns local times into instants. */
export class TimeZone {
  private readonly fixed?: string;
  private readonly format?: Intl.DateTimeFormat;
  /** Asking Intl is slow, and on most days the clocks do not change. */
  private readonly offsetsByDay = new Map<string, string[]>();

  constructor(readonly name: string) {
    // A plus sign in a query string arrives as a space.
    const fixed = /^(?:UTC|GMT)?([ +-])([01]\d|2[0-3]):?([0-5]\d)?$/i.exec(name);
    if (fixed) this.fixed = `${fixed[1] === '-' ? '-' : '+'}${fixed[2]}:${fixed[3] ?? '00'}`;
    else if (/^(UTC|GMT|Z)$/i.test(name)) this.fixed = 'Z';
    else {
      try {
        this.format = new Intl.DateTimeFormat('en', { timeZone: name, timeZoneName: 'longOffset' });
      } catch {
        throw badOption('timeZone', name, 'a zone like Europe/Berlin or an offset like +01:00');
      }
    }
  }

  /** None for a time that the clocks skip, and two for one that they repeat. */
  offsetsOf(local: string): string[] {
    if (this.fixed) return [this.fixed];
    const day = local.slice(0, 10);
    let offsets = this.offsetsByDay.get(day);
    if (!offsets) {
      const midnight = Date.parse(day);
      offsets = [...new Set([-1, 2].map((days) => this.offsetAt(midnight + days * dayMs)))];
      this.offsetsByDay.set(day, offsets);
    }
    if (offsets.length === 1) return offsets;
    return offsets.filter(
      (offset) => this.offsetAt(Date.parse(local.slice(0, 19) + offset)) === offset,
    );
  }

  offsetAt(ms: number): string {
    if (this.fixed) return this.fixed;
    return /GMT([+-]\d\d:\d\d)/.exec(this.format?.format(ms) ?? '')?.[1] ?? '+00:00';
  }
}
