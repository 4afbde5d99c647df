import { statfsSync } from 'node:fs';
import { Injectable } from '@nestjs/common';
import { Refusal, messageOf } from '../../domain/refusal.js';
import { Clock, secondsAhead } from '../../platform/clock.js';
import { Monitor } from '../../platform/monitor.js';
import { Settings } from '../../platform/settings.js';
import { Store } from '../../write/store.js';

const causes = [
  [/disk is full|ENOSPC|EDQUOT/, 'the disk is full'],
  [/I\/O error|EIO|EFBIG/, 'the disk is full or failing'],
  [/readonly|EROFS|EACCES|EPERM|unable to open/, 'the data folder cannot be written'],
] as const;

/** In words of our own, since /health is public and an error may name paths and hosts. */
export function causeOf(error: unknown): string {
  const known = causes.find(([pattern]) => pattern.test(messageOf(error)));
  return known?.[1] ?? (error instanceof Refusal ? error.code : "see the server's log");
}

/** Tells /health and /metrics whether writes can be stored, and stamped with the right time. */
@Injectable()
export class WriteStatus {
  constructor(store: Store, clock: Clock, settings: Settings, monitor: Monitor) {
    const { timeline } = store;
    const ahead = () => secondsAhead(clock, timeline.positions.timeOf(timeline.head));
    const doubted = () => Math.round((clock.doubted?.() ?? 0) / 1e6);
    monitor.problem(
      'writes.failing',
      () => !!store.failure && `The last write could not be stored: ${causeOf(store.failure)}.`,
    );
    monitor.problem(
      'clock.behind-log',
      () =>
        ahead() > 0 &&
        `The newest changeset is stamped ${ahead()} seconds ahead of the clock, so reads by time miss the newest data.`,
    );
    monitor.problem(
      'clock.jumped',
      () =>
        doubted() > 0 &&
        `The clock has jumped ${doubted()} seconds ahead, and changesets are stamped without the jump. If it is right, restart the server.`,
    );
    monitor.gauge('writes_failing', '1 if the last write could not be stored.', () =>
      Number(!!store.failure),
    );
    monitor.gauge('log_ahead_seconds', 'How far the log is ahead of the clock.', ahead);
    monitor.gauge('disk_free_bytes', 'The free space for the data folder.', () =>
      freeBytes(settings.data),
    );
  }
}

function freeBytes(folder: string): number {
  try {
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize;
  } catch {
    return NaN;
  }
}
