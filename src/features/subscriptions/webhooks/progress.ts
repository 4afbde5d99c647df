import type { WebhookDefinition } from '../../../domain/definitions/types.js';
import type { SideStore } from '../../../log/event-log.js';

/** How far a webhook has got. Times are in microseconds. */
export interface Progress {
  /** The `start.since` of the definition that it counts from. */
  readonly since: number;
  /** Every changeset up to this position was delivered, or held nothing to deliver. */
  readonly position: number;
  /** Since the last delivery. */
  readonly failures: number;
  readonly deliveredAt?: number;
  readonly retryAt?: number;
  /** Whether the receiver asked for the wait, which then outlasts a restart. */
  readonly isRetryAsked?: boolean;
  readonly error?: { readonly time: number; readonly message: string };
}

export const progressPrefix = 'webhook/cursor/';

export async function storedProgress(side: SideStore, id: string) {
  const record = await side.get(progressPrefix + id);
  return { version: record?.version, progress: record && (JSON.parse(record.value) as Progress) };
}

/** Progress from before a replay, or of an earlier webhook of the same id, does not count. */
export function progressOf({ start }: WebhookDefinition, known: Progress | undefined): Progress {
  if (known && known.since >= start.since) return known;
  return { since: start.since, position: start.after, failures: 0 };
}
