/** docs/limits.md lists these. */
export const feedLimits = {
  /** Only a message of one event is ever larger. */
  messageBytes: 512 * 1024,
  /** The same for the body of a webhook's post. Express takes 100 KB unless it is told otherwise. */
  postBytes: 64_000,
  sharedBytes: 32 * 1024 * 1024,
  stalledMs: 5 * 60_000,
  firstRetryMs: 250,
  longestRetryMs: 30_000,
  longestRetryAfterMs: 24 * 3_600_000,
} as const;
