import { uptime } from 'node:os';

/** The time of day, as a class so that tests and the demo can inject their own. */
export abstract class Clock {
  /** Microseconds since 1970. It may step back. */
  abstract now(): number;
  /** How much of `now` is a jump that is not believed. Changesets are stamped without it. */
  abstract doubted?(): number;
}

const clockLimits = {
  /** @limit Data | A forward jump of the clock that is believed at once | {min} */
  believedMs: 60_000,
  /** @limit Data | A forward jump that is believed once it has lasted | {h}. A longer one needs a restart. */
  believedLaterMs: 24 * 3_600_000,
  /** @limit Data | How long it must last | {min} */
  lastsMs: 15 * 60_000,
} as const;

/** A log that is further ahead of the clock than this is told of. */
const logLeadMs = 60_000;

/** The time for a new changeset. */
export function stampOf(clock: Clock): number {
  const doubted = clock.doubted?.() ?? 0;
  return clock.now() - doubted;
}

/** By how many seconds the newest changeset lies in the future, or 0 if that is not worth telling. */
export function secondsAhead(clock: Clock, newest: number): number {
  const lead = newest - stampOf(clock);
  return lead > logLeadMs * 1000 ? Math.round(lead / 1e6) : 0;
}

/** In milliseconds. */
export interface TimeSources {
  wall(): number;
  monotonic(): number;
  /** Unlike `monotonic`, it goes on while the machine sleeps. It is slow to read. */
  sinceBoot(): number;
}

/**
 * Times in the log only rise, so one stamp from a clock that is a year ahead spoils a year of them.
 * A stamp that is too early does no lasting harm. So a jump forward is doubted, and one back is not.
 */
export class SystemClock implements Clock {
  /** The wall clock less the monotonic one, as last believed, and at its highest. */
  private offset: number;
  private highest: number;
  private slept: number;
  private doubtedSince?: number;

  constructor(
    private readonly sources: TimeSources = {
      wall: () => Date.now(),
      monotonic: () => performance.now(),
      sinceBoot: () => uptime() * 1000,
    },
  ) {
    this.offset = this.highest = sources.wall() - sources.monotonic();
    this.slept = sources.sinceBoot() - sources.monotonic();
  }

  now(): number {
    return this.sources.wall() * 1000;
  }

  doubted(): number {
    const monotonic = this.sources.monotonic();
    const offset = this.sources.wall() - monotonic;
    if (offset - this.highest > clockLimits.believedMs) this.addSleep(monotonic);
    const jump = offset - this.highest;
    if (jump > clockLimits.believedMs) {
      const hasLasted = monotonic - (this.doubtedSince ??= monotonic) >= clockLimits.lastsMs;
      if (!hasLasted || jump > clockLimits.believedLaterMs)
        return Math.floor(offset - this.offset) * 1000;
    }
    this.doubtedSince = undefined;
    this.offset = offset;
    this.highest = Math.max(this.highest, offset);
    return 0;
  }

  private addSleep(monotonic: number): void {
    const slept = this.sources.sinceBoot() - monotonic;
    this.offset += slept - this.slept;
    this.highest += slept - this.slept;
    this.slept = slept;
  }
}

export const systemClock: Clock = new SystemClock();
