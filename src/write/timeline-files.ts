import type { HistoryFile } from '../../projections/history/history-file.js';
import { History } from '../../projections/history/history.js';
import { identityOf, restore } from '../../projections/timeline/image.js';
import { Timeline } from '../../projections/timeline/timeline.js';
import type { Definitions } from '../domain/definitions/definitions.js';
import { Refusal, messageOf } from '../domain/refusal.js';
import type { Work } from '../domain/work.js';
import { DamagedLog, type EventLog } from '../log/event-log.js';
import { cooperate } from '../platform/cooperate.js';
import type { Logger } from '../platform/logger.js';
import type { Settings } from '../platform/settings.js';
import { pause } from '../platform/waiting.js';
import { Checkpoints } from './checkpoints.js';
import { HistoryFolder } from './history-folder.js';
import type { Store } from './store.js';

const checkAfterMs = 1000;
const eraseAtStopMs = 5000;
const rebuildAgainMs = 10_000;

/**
 * The timeline's two files, the checkpoint and the history. Both are projections: whatever is wrong
 * with them, at a start or later, they are made again from the log.
 */
export class TimelineFiles {
  private readonly folder: HistoryFolder;
  private readonly checkpoints: Checkpoints;
  private readonly stopped = new AbortController();
  private readonly tasks: Promise<void>[] = [];
  private timeline?: Timeline;

  constructor(
    settings: Settings,
    private readonly historyBytes: number,
    private readonly logger: Logger,
  ) {
    this.folder = new HistoryFolder(settings.data, logger);
    this.checkpoints = new Checkpoints(settings, logger);
  }

  /** An empty timeline unless the files are sound, and of this very log. Throws `DamagedLog`. */
  async open(log: EventLog, initial: Definitions): Promise<Timeline> {
    try {
      const restored = this.folder.isOwned ? await this.restore(log, initial) : undefined;
      this.timeline = restored;
      if (restored && log.isQuickToCheck) await log.check();
      if (!restored && this.folder.isOwned) await this.checkpoints.remove();
      this.folder.removeAllBut(restored?.history.file);
      return (this.timeline ??= this.timelineOn(this.folder.create(), initial));
    } catch (error) {
      await this.release();
      throw error;
    }
  }

  /** Saves checkpoints, and checks in the background all that the start did not read. */
  follow(store: Store): void {
    this.checkpoints.follow(store);
    this.rebuildOnDamage(store);
    store.timeline.archiver.request();
    this.tasks.push(this.check(store));
  }

  async close(store: Store): Promise<void> {
    this.stopped.abort();
    await Promise.all(this.tasks);
    const { archiver } = store.timeline;
    // A stopped server's files should hold nothing that was purged. What is left waits for the start.
    const waited = new AbortController();
    await Promise.race([archiver.settle(), pause(eraseAtStopMs, waited.signal)]);
    waited.abort();
    await archiver.stop();
    await this.checkpoints.close(store);
  }

  async release(): Promise<void> {
    await this.timeline?.archiver.stop();
    this.timeline?.history.file.close();
    this.folder.release();
  }

  private async restore(log: EventLog, initial: Definitions): Promise<Timeline | undefined> {
    let file: HistoryFile | undefined;
    try {
      const image = await this.checkpoints.read(log);
      if (!image) return undefined;
      const timeline = this.timelineOn((file = this.folder.open(identityOf(image)[2])), initial);
      restore(timeline, image);
      // It reads the definitions, without which nothing could be served during a rebuild.
      timeline.now();
      this.checkpoints.markSaved(timeline);
      return timeline;
    } catch (error) {
      file?.close();
      // A log that cannot be read now is no reason to give up the files.
      if (!file && (error instanceof DamagedLog || error instanceof Refusal)) throw error;
      const cause = file?.damage ?? messageOf(error);
      this.logger.warn({ cause }, 'The checkpoint is not used, and the whole log is replayed');
      return undefined;
    }
  }

  private timelineOn(file: HistoryFile, initial: Definitions): Timeline {
    const timeline = new Timeline(initial, new History(file, this.historyBytes));
    timeline.archiver.onFailure = (err) =>
      this.logger.warn({ err }, 'Could not move history to its file. Nothing is lost');
    return timeline;
  }

  private async check(store: Store): Promise<void> {
    const { signal } = this.stopped;
    const { log, timeline } = store;
    if (!(await pause(checkAfterMs, signal))) return;
    await Promise.all([
      log.isQuickToCheck
        ? undefined
        : log.check(signal).catch((error: unknown) => this.noteFailure(store, error)),
      // Damage starts a rebuild by itself.
      gently(timeline.history.file.check(), signal).catch(() => undefined),
    ]);
  }

  private rebuildOnDamage(store: Store): void {
    const { file } = store.timeline.history;
    file.onDamage = () => {
      const cause = file.damage;
      this.logger.error({ cause }, 'The history file is damaged, and is rebuilt from the log');
      this.tasks.push(this.rebuildUntilDone(store));
    };
    if (file.damage !== undefined) file.onDamage();
  }

  private async rebuildUntilDone(store: Store): Promise<void> {
    const { signal } = this.stopped;
    do {
      try {
        return await this.rebuild(store);
      } catch (error) {
        this.noteFailure(store, error);
      }
    } while (!store.damage && (await pause(rebuildAgainMs, signal)));
  }

  /** Meanwhile the old timeline answers whatever does not touch the damage. */
  private async rebuild(store: Store): Promise<void> {
    const { log, timeline } = store;
    await this.checkpoints.remove();
    const next = this.timelineOn(this.folder.create(), timeline.initial);
    const catchUp = async () => {
      for await (const changeset of log.read(next.head, timeline.head)) {
        this.stopped.signal.throwIfAborted();
        await next.archiver.makeRoom();
        await cooperate(next.apply(changeset));
      }
    };
    let unused = { archiver: next.archiver, file: next.history.file };
    try {
      // The second pass leaves little for the third, during which writers wait.
      await catchUp().then(catchUp);
      await store.atRest(async () => {
        await catchUp();
        unused = { archiver: timeline.archiver, file: timeline.history.file };
        timeline.adopt(next);
      });
    } finally {
      await unused.archiver.stop();
      unused.file.close();
      this.folder.removeAllBut(timeline.history.file);
    }
    this.rebuildOnDamage(store);
    timeline.archiver.request();
    this.logger.info({ position: timeline.head }, 'Rebuilt the history file');
  }

  private noteFailure(store: Store, err: unknown): void {
    if (this.stopped.signal.aborted) return;
    if (!(err instanceof DamagedLog)) return this.logger.warn({ err }, 'Could not read the log');
    store.damage = err;
    this.logger.error({ err }, 'The log is damaged. Writes are refused');
  }
}

/** Takes a fifth of the thread, in steps that no request notices. */
async function gently(work: Work<void>, signal: AbortSignal): Promise<void> {
  do {
    const deadline = performance.now() + 1;
    while (performance.now() < deadline) if (work.next().done) return;
  } while (await pause(4, signal));
}
