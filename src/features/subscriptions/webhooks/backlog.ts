import type { Clock } from '../../../platform/clock.js';
import type { Store } from '../../../write/store.js';
import { progressOf, storedProgress } from './progress.js';

/** What a node that does not deliver can tell of the work of the one that should. */
export class Backlog {
  private known?: object;
  /** Up to here every cursor has been seen to come, so an idle node need not read them again. */
  private delivered = -1;

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
  ) {}

  async isOverdue(): Promise<boolean> {
    const { position: head, definitions } = this.store.timeline.now();
    const webhooks = definitions.all('webhook');
    if (webhooks !== this.known) {
      this.known = webhooks;
      // A change may have left a secret to delete.
      return true;
    }
    if (head === this.delivered) return false;
    let isDelivered = true;
    for (const [id, webhook] of webhooks) {
      if (webhook.paused) continue;
      const { progress } = await storedProgress(this.store.log.side, id);
      const { position, retryAt = 0 } = progressOf(webhook, progress);
      if (position >= head) continue;
      if (retryAt <= this.clock.now()) return true;
      isDelivered = false;
    }
    if (isDelivered) this.delivered = head;
    return false;
  }
}
