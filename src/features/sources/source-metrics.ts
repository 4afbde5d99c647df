import { Injectable } from '@nestjs/common';
import { Gauge } from 'prom-client';
import type { SourceDefinition } from '../../domain/definitions/types.js';
import type { SourceRan } from '../../domain/events.js';
import { isStale } from '../../domain/sources/last-seen.js';
import { toMicros } from '../../domain/time.js';
import { Clock } from '../../platform/clock.js';
import { Monitor } from '../../platform/monitor.js';
import { Store } from '../../write/store.js';

/** They go by format and not by id, because metrics are public and an id is mostly a layer's name. */
@Injectable()
export class SourceMetrics {
  constructor({ timeline }: Store, clock: Clock, monitor: Monitor) {
    const lastRuns = function* (): Iterable<[SourceDefinition, string]> {
      const now = timeline.now();
      for (const source of now.definitions.all('source').values()) {
        const run = now.notes('run', source.layer).get(0);
        if (run !== undefined) yield [source, (JSON.parse(run) as SourceRan).at];
      }
    };
    new Gauge({
      name: 'strata_source_last_run_timestamp_seconds',
      help: 'When the source of a format last ran. Of several, the one that has been silent longest.',
      labelNames: ['format'],
      registers: [monitor.registry],
      collect() {
        this.reset();
        const newestFirst = [...lastRuns()].sort(([, a], [, b]) => toMicros(b) - toMicros(a));
        for (const [{ format }, at] of newestFirst) this.set({ format }, toMicros(at) / 1e6);
      },
    });
    monitor.gauge(
      'sources_silent',
      'Sources whose last run is longer ago than their staleAfter.',
      () => [...lastRuns()].filter(([source, at]) => isStale(source, at, clock.now())).length,
    );
  }
}
