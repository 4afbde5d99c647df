import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { readCheckpoint, writeCheckpoint } from '../../projections/timeline/checkpoint-file.js';
import { imageOf, timelineFrom } from '../../projections/timeline/image.js';
import { Timeline } from '../../projections/timeline/timeline.js';
import type { Definitions } from '../domain/definitions/definitions.js';
import type { EventLog } from '../log/event-log.js';
import type { Logger } from '../platform/logger.js';
import type { Settings } from '../platform/settings.js';
import type { Store } from './store.js';

/** Writing one costs as much as the timeline is large, so the tail may grow in proportion. */
const tailShare = 0.1;
/** Reading a changeset takes about as long as applying this many events. */
const eventsPerChangeset = 10;

/** Keeps a copy of the timeline in the data folder, so that a start replays only the log's tail. */
export class Checkpoints {
  private readonly path: string;
  private savedPosition = 0;
  private saving?: Promise<void>;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {
    this.path = join(settings.data, 'timeline.checkpoint');
  }

  /** An empty timeline unless there is a sound checkpoint of this very log. Throws `DamagedLog`. */
  async load(log: EventLog, initial?: Definitions): Promise<Timeline> {
    if (!existsSync(this.path)) return new Timeline(initial);
    const reading = this.read(log, initial).catch((error: Error) => {
      this.logger.warn(
        { cause: error.message },
        'The checkpoint is not used, and the whole log is replayed',
      );
      return new Timeline(initial);
    });
    // Damage must not go unnoticed until the day when the log is all that is left.
    await log.check().finally(() => reading);
    const timeline = await reading;
    this.savedPosition = timeline.head;
    return timeline;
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

  private async read(log: EventLog, initial?: Definitions): Promise<Timeline> {
    const timeline = timelineFrom(await readCheckpoint(this.path), initial);
    const { head, positions } = timeline;
    if ((await log.idAt(head)) !== positions.header(head).id)
      throw new Error('It belongs to another log.');
    return timeline;
  }

  private saveIfDue(store: Store, share: number): Promise<void> | undefined {
    const { timeline } = store;
    const costFrom = (position: number) =>
      timeline.versionsBetween(position, timeline.head) +
      eventsPerChangeset * (timeline.head - position);
    if (
      costFrom(this.savedPosition) < Math.max(this.settings.checkpointEvents, share * costFrom(0))
    )
      return undefined;
    return (this.saving ??= this.save(store).finally(() => (this.saving = undefined)));
  }

  private async save(store: Store): Promise<void> {
    try {
      const [position, image] = await store.atRest(
        () => [store.timeline.head, imageOf(store.timeline)] as const,
      );
      await mkdir(dirname(this.path), { recursive: true, mode: 0o700 });
      await writeCheckpoint(this.path, image);
      this.savedPosition = position;
      this.logger.info({ position }, 'Wrote a checkpoint');
    } catch (err) {
      this.logger.warn(
        { err },
        'Could not write a checkpoint. Nothing is lost, but the next start is slower',
      );
    }
  }
}
