import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { readCheckpoint, writeCheckpoint } from '../../projections/timeline/checkpoint-file.js';
import { type TimelineImage, identityOf, imageOf } from '../../projections/timeline/image.js';
import type { Timeline } from '../../projections/timeline/timeline.js';
import type { EventLog } from '../log/event-log.js';
import type { Logger } from '../platform/logger.js';
import type { Settings } from '../platform/settings.js';
import type { Store } from './store.js';

/** Writing one costs as much as the estate is large, so the tail may grow in proportion. */
const tailShare = 0.2;
/** Reading a changeset takes about as long as applying this many events. */
const eventsPerChangeset = 10;

/** Keeps a copy of the timeline's memory in the data folder, so that a start replays only the log's tail. */
export class Checkpoints {
  private readonly path: string;
  private saved = { position: 0, versionsEnd: 0, revision: 0, purges: 0 };
  private saving?: Promise<void>;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {
    this.path = join(settings.data, 'timeline.checkpoint');
  }

  /** Undefined if there is none. Throws unless it is sound, and of this very log. */
  async read(log: EventLog): Promise<TimelineImage | undefined> {
    if (!existsSync(this.path)) return undefined;
    const image = await readCheckpoint(this.path);
    const [position, id] = identityOf(image);
    if ((await log.idAt(position)) !== id) throw new Error('It belongs to another log.');
    return image;
  }

  /** Notes that the file holds this state of the timeline. */
  markSaved(timeline: Timeline): void {
    this.saved = stateOf(timeline);
  }

  /** For one that no longer goes with the history file. It may hold what has since been purged. */
  async remove(): Promise<void> {
    await this.saving;
    this.saved = { position: 0, versionsEnd: 0, revision: 0, purges: 0 };
    for (const path of [this.path, `${this.path}.new`]) await rm(path, { force: true });
  }

  follow(store: Store): void {
    const checkEveryMs = this.settings.checkpointSeconds * 1000;
    this.timer = setInterval(() => void this.saveIfDue(store, tailShare), checkEveryMs).unref();
  }

  async close(store: Store): Promise<void> {
    clearInterval(this.timer);
    await this.saving;
    await this.saveIfDue(store, 0);
  }

  private saveIfDue(store: Store, share: number): Promise<void> | undefined {
    if (!this.isDue(store.timeline, share)) return undefined;
    return (this.saving ??= this.save(store).finally(() => (this.saving = undefined)));
  }

  private isDue(timeline: Timeline, share: number): boolean {
    const { file } = timeline.history;
    if (file.damage !== undefined || file.path === '') return false;
    const { saved } = this;
    const { position, versionsEnd, revision, purges } = stateOf(timeline);
    // What has gone to the history file is not moved twice, and what is purged does not linger.
    if (revision > saved.revision && file.lastId > 0) return true;
    if (saved.position > 0 && (purges > saved.purges || revision > saved.revision)) return true;
    const tail = versionsEnd - saved.versionsEnd + eventsPerChangeset * (position - saved.position);
    const { cells } = timeline.facts.versions;
    return (
      position > saved.position &&
      tail >= Math.max(this.settings.checkpointEvents, share * cells.count)
    );
  }

  private async save(store: Store): Promise<void> {
    const { timeline } = store;
    try {
      const [state, image] = await store.atRest(
        () => [stateOf(timeline), imageOf(timeline)] as const,
      );
      await writeCheckpoint(this.path, image);
      this.saved = state;
      this.logger.info({ position: state.position }, 'Wrote a checkpoint');
    } catch (err) {
      this.logger.warn(
        { err },
        'Could not write a checkpoint. Nothing is lost, but the next start is slower',
      );
    }
  }
}

function stateOf({ head, facts, archiver, purges }: Timeline) {
  return { position: head, versionsEnd: facts.versions.end, revision: archiver.revision, purges };
}
