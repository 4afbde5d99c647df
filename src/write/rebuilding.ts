import type { Timeline } from '../../projections/timeline/timeline.js';
import { Refusal } from '../domain/refusal.js';
import { pause } from '../platform/waiting.js';

const lookEveryMs = 100;

/**
 * For those who follow the log, and have no caller who could try again. Waits until the history file
 * has been rebuilt or the signal aborts, if that is what `error` asks for. Any other is thrown on.
 */
export async function awaitRebuild(
  error: unknown,
  timeline: Timeline,
  signal: AbortSignal,
): Promise<void> {
  if (!(error instanceof Refusal) || error.code !== 'history.rebuilding') throw error;
  while ((await pause(lookEveryMs, signal)) && timeline.history.file.damage !== undefined);
}
