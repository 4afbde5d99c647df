export const feedLimits = {
  /**
   * Only a message of one event is ever larger.
   * @limit Subscriptions | A message of a stream | {KB}, or one larger event
   */
  messageBytes: 512 * 1024,
  /**
   * The same for the body of a webhook's post. Express takes 100 KB unless it is told otherwise.
   * @limit Subscriptions | A webhook's post, with its envelope | {} bytes, or one larger event
   */
  postBytes: 64_000,
  /** @limit Subscriptions | Messages kept for sharing between subscribers | {MB} */
  sharedBytes: 32 * 1024 * 1024,
  /** @limit Subscriptions | A reader that takes nothing | Disconnected after {min} */
  stalledMs: 5 * 60_000,
  /** @limit Subscriptions | Wait before the first retry | {s}, and then it doubles */
  firstRetryMs: 250,
  /** @limit Subscriptions | Longest wait before a retry | {s} */
  longestRetryMs: 30_000,
  /** @limit Subscriptions | A `Retry-After` that is heeded | {h} */
  longestRetryAfterMs: 24 * 3_600_000,
} as const;
