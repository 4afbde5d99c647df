import { Injectable } from '@nestjs/common';
import { Monitor } from '../../platform/monitor.js';
import { Store } from '../../write/store.js';
import { causeOf } from './write-status.js';

/** Tells /health and /metrics how the history file and the old part of the log are. */
@Injectable()
export class HistoryStatus {
  constructor(store: Store, monitor: Monitor) {
    const { timeline } = store;
    const isRebuilding = () => timeline.history.file.damage !== undefined;
    const isWritable = () => timeline.archiver.failure === undefined;
    monitor.report('history', () => ({
      isRebuilding: isRebuilding(),
      isWritable: isWritable(),
      logDamagedAt: store.damage?.position ?? null,
    }));
    monitor.problem(
      'history.rebuilding',
      () => isRebuilding() && 'The history file is damaged, and is being rebuilt from the log.',
    );
    monitor.problem(
      'history.unwritable',
      () =>
        !isWritable() &&
        `History cannot be moved to its file: ${causeOf(timeline.archiver.failure)}.`,
    );
    monitor.problem(
      'log.damaged',
      () =>
        !!store.damage &&
        `The log is damaged at position ${store.damage.position}. Writes are refused.`,
    );
    const gauges: [name: string, help: string, read: () => number | boolean][] = [
      ['history_rebuilding', '1 while a damaged history file is rebuilt.', isRebuilding],
      ['history_writable', '0 while history cannot be moved to its file.', isWritable],
      ['log_damaged', '1 once an old changeset has failed its check.', () => !!store.damage],
      [
        'versions_in_memory',
        'Versions that have not gone to the history file yet.',
        () => timeline.facts.versions.links.count,
      ],
      [
        'memory_history_cache_bytes',
        'The memory of the cache of the history file.',
        () => timeline.history.cache.bytes,
      ],
    ];
    for (const [name, help, read] of gauges) monitor.gauge(name, help, () => Number(read()));
  }
}
