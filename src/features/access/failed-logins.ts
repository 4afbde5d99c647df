import { LruCache } from '../../domain/maps.js';
import { Refusal } from '../../domain/refusal.js';

/** @limit Access | Invalid tokens from one address | {} a minute, on each node */
const failuresInWindow = 30;
const windowMicros = 60e6;
const addressesKept = 10_000;

/** Counts the invalid tokens that each address has sent within a minute. */
export class FailedLogins {
  private readonly windows = new LruCache<string, { readonly start: number; count: number }>(
    addressesKept,
  );

  isBarred(address: string, now: number): boolean {
    return (this.windowOf(address, now)?.count ?? 0) >= failuresInWindow;
  }

  /** Notes a failure, and refuses one past the limit. */
  add(address: string, now: number): void {
    const window = this.windowOf(address, now) ?? { start: now, count: 0 };
    this.windows.set(address, window);
    if (++window.count <= failuresInWindow) return;
    const retryAfter = Math.ceil((window.start + windowMicros - now) / 1e6);
    const detail = `This address sent over ${failuresInWindow} invalid tokens within a minute. Send a valid one, or wait ${retryAfter} seconds.`;
    throw new Refusal('rate-limited', 'token.too-many-failures', detail, [], { retryAfter });
  }

  private windowOf(address: string, now: number) {
    const window = this.windows.get(address);
    return window && now >= window.start && now < window.start + windowMicros ? window : undefined;
  }
}
