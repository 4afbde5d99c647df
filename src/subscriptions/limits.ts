/** docs/limits.md lists these. */
export const feedLimits = {
  /** A message takes no further event once it has this many characters. */
  messageLength: 512 * 1024,
  sharedBytes: 32 * 1024 * 1024,
  stalledMs: 5 * 60_000,
  firstRetryMs: 250,
  longestRetryMs: 30_000,
  longestRetryAfterMs: 10 * 60_000,
} as const;
