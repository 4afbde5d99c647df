import { Refusal } from './refusal.js';

/** In steps, which are counted, so that a busy machine refuses no more than an idle one. */
export const effortLimits = {
  /** @limit Work | Steps of generator runs that end at one of their own limits | {} in one request */
  wasted: 20_000_000,
  /** @limit Work | Steps that any other run, or a test of a pattern, has for free | {}, and the further steps that its inputs earn */
  free: 2500,
  /** @limit Work | Steps beyond the free ones | {} in one request */
  costly: 300_000_000,
  /** @limit Work | Steps of any kind between two pauses, as for one CI and all that it reads */
  unpaused: 300_000_000,
} as const;

/** @limit Work | Rest of the event bus or the MongoDB projector after such a refusal | {s} */
export const tooCostlyAgainMs = 60_000;

export const isTooCostly = (error: unknown): boolean =>
  error instanceof Refusal && error.code === 'limit.exceeded';

/** A few milliseconds. */
const stepsPerPause = 50_000;

/** Code that a user wrote. */
export interface Spender {
  /** As in `the generator "fqdn"`. */
  readonly name: string;
  readonly mend: string;
}

const inSteps = (limit: number) => `${limit.toLocaleString('en')} steps`;

let current: Effort | undefined;
let stepsSincePause = 0;

/**
 * What user-written code has cost one request. Cheap runs are free however many they are, because
 * the size of the estate bounds them.
 */
export class Effort {
  private wasted = 0;
  private costly = 0;
  private unpaused = 0;
  private refusal?: Refusal;

  /** Counts what `stretch` runs. If that caught the refusal and went on, it is refused all the same. */
  during<T>(stretch: () => T): T {
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    current = this;
    this.unpaused = 0;
    try {
      return stretch();
    } finally {
      current = outer;
      this.requireLeft();
    }
  }

  requireLeft(): void {
    if (this.refusal) throw this.refusal;
  }

  /** For a run that came to its end. `earned` is what the size of its inputs justifies. */
  spend(spender: Spender, steps: number, earned: number): void {
    const beyond = steps - earned - effortLimits.free;
    if (beyond > 0 && (this.costly += beyond) > effortLimits.costly)
      this.refuse(spender, inSteps(effortLimits.costly), 'is slow, and is run for many CIs');
    this.count(spender, steps);
  }

  /** For a run that was stopped at a limit of its own. */
  waste(spender: Spender, steps: number): void {
    if ((this.wasted += steps) > effortLimits.wasted)
      this.refuse(
        spender,
        inSteps(effortLimits.wasted),
        'runs into its limits for one CI after another',
      );
    this.count(spender, steps);
  }

  private count(spender: Spender, steps: number): void {
    hastenPause(steps);
    if ((this.unpaused += steps) > effortLimits.unpaused)
      this.refuse(spender, inSteps(effortLimits.unpaused), 'takes too long for a few CIs');
  }

  refuse({ name, mend }: Spender, limit: string, fault: string): never {
    const detail = `The work has passed its limit of ${limit}, because ${name} ${fault}. ${mend}`;
    throw (this.refusal ??= new Refusal('too-large', 'limit.exceeded', detail));
  }
}

/** Outside any request's count, as in a feed, the limits hold for each stretch without a pause. */
export function currentEffort(): Effort {
  if (current) return current;
  queueMicrotask(() => (current = undefined));
  return (current = new Effort());
}

/** Tells the loop around it that an item was slow. */
export function hastenPause(steps: number): void {
  stepsSincePause += steps;
}

/** True once after user-written code has run for a while. */
export function isPauseDue(): boolean {
  if (stepsSincePause < stepsPerPause) return false;
  stepsSincePause = 0;
  return true;
}
