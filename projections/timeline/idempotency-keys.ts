import type { Changeset } from '../../src/domain/events.js';

export const keyLifetimeMs = 24 * 60 * 60 * 1000;

/** Which changeset holds the answer for each idempotency key of the last day. */
export class IdempotencyKeys {
  /** Oldest first. */
  readonly keys = new Map<string, { position: number; time: number }>();
  private sweptAt = 0;

  add({ kept, position, time }: Changeset): void {
    if (!kept) return;
    this.keys.delete(kept.key);
    this.keys.set(kept.key, { position, time });
    if (time - this.sweptAt < 60_000_000) return;
    this.sweptAt = time;
    for (const key of this.keys.keys()) {
      if (this.positionOf(key, time) !== undefined) break;
      this.keys.delete(key);
    }
  }

  positionOf(key: string, nowMicros: number): number | undefined {
    const kept = this.keys.get(key);
    return kept && nowMicros - kept.time <= keyLifetimeMs * 1000 ? kept.position : undefined;
  }
}
