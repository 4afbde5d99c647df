import { Injectable } from '@nestjs/common';
import { Counter } from 'prom-client';
import { Monitor } from '../../platform/monitor.js';
import { WritePipeline } from '../../write/pipeline.js';
import { Store } from '../../write/store.js';

@Injectable()
export class StoreMetrics {
  constructor({ feed, log, timeline, views }: Store, pipeline: WritePipeline, monitor: Monitor) {
    const registers = [monitor.registry];
    const commits = new Counter({
      name: 'strata_commits_total',
      help: 'Changesets taken in since the start.',
      registers,
    });
    const events = new Counter({
      name: 'strata_events_total',
      help: 'The events of those changesets.',
      registers,
    });
    feed.subscribe((changeset) => {
      commits.inc();
      events.inc(changeset.events.length);
    });
    let newest = 0;
    log.grown.subscribe((position) => (newest = Math.max(newest, position)));
    monitor.gauge('position', 'The newest position that this node has.', () => timeline.head);
    monitor.gauge(
      'log_lag_changesets',
      'Changesets of other nodes that this one has yet to take in.',
      () => Math.max(0, newest - timeline.head),
    );
    monitor.gauge('writes_waiting', 'Writes that wait to be committed.', () => pipeline.waiting);
    monitor.gauge(
      'cis',
      'CIs in the timeline, those of definitions included.',
      () => timeline.now().rowCount,
    );
    monitor.gauge('versions', 'Versions in the timeline.', () =>
      timeline.versionsBetween(0, timeline.head),
    );
    monitor.gauge(
      'memory_views_bytes',
      'The estimated memory of the entity views.',
      () => views.bytes,
    );
  }
}
