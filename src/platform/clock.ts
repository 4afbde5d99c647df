/** The time of day, as a class so that tests and the demo can inject their own. */
export abstract class Clock {
  /** Microseconds since 1970. It may step back. */
  abstract now(): number;
}

export const systemClock: Clock = { now: () => Date.now() * 1000 };
