import { Refusal, messageOf } from '../../src/domain/refusal.js';
import { cooperate } from '../../src/platform/cooperate.js';
import type { Move } from '../history/history.js';
import { eraseSome } from './erase.js';
import type { Facts } from './facts.js';
import { moveVersions } from './move-versions.js';
import type { Positions } from './positions.js';

const megabyte = 1024 * 1024;
/** What a version takes in memory, with the room that its tables keep for growth. */
const bytesPerVersion = 40;
const retryMs = 1000;
const backlogToWait = 2;
const backlogToRefuse = 4;

/** Keeps the timeline's memory bounded, by moving its past to the file in the background. */
export class Archiver {
  /** Rises whenever the file has changed, which makes a new checkpoint worth its cost. */
  revision = 0;
  /** Why the last attempt failed. Memory keeps all that was not moved, so nothing is lost. */
  failure?: unknown;
  onFailure?: (error: unknown) => void;
  private step?: Promise<void>;
  private retry?: NodeJS.Timeout;
  private isStopped = false;

  constructor(
    private readonly facts: Facts,
    private readonly positions: Positions,
  ) {}

  /** Starts whatever is due. */
  request(): void {
    if (this.step || this.retry || !this.isDue) return;
    this.step = this.takeStep().then(() => {
      this.step = undefined;
      this.request();
    });
  }

  /** Resolves when nothing is due, or the file cannot be written. */
  async settle(): Promise<void> {
    for (this.request(); this.step;) await this.step;
  }

  /** Holds a writer back while it is far ahead of the moving, and refuses it if none is possible. */
  async makeRoom(): Promise<void> {
    for (this.request(); this.step && this.backlog >= backlogToWait;) await this.step;
    if (this.backlog < backlogToRefuse || this.isStopped) return;
    const { file } = this.facts.history;
    if (file.damage) throw file.damaged(file.damage);
    const detail = `History cannot be moved from memory to the data folder (${messageOf(this.failure)}). Check its free space and permissions, then try again.`;
    throw new Refusal('unavailable', 'log.unavailable', detail);
  }

  /** Finishes the step that is under way, and starts no more. */
  async stop(): Promise<void> {
    this.isStopped = true;
    await this.step;
    clearTimeout(this.retry);
  }

  private get isDue(): boolean {
    const { unerased, history } = this.facts;
    return !this.isStopped && !history.file.damage && (this.backlog >= 1 || unerased.size > 0);
  }

  /** 1 when a move is due. */
  private get backlog(): number {
    const { budgetBytes, unwrittenBytes } = this.facts.history;
    return Math.max(this.versionBacklog, unwrittenBytes / Math.min(16 * megabyte, budgetBytes / 8));
  }

  /**
   * A move writes the state of each page that it touches. So it waits for half as many versions as
   * there are cells, if the budget lets it, and the file then grows in proportion to the log.
   */
  private get versionBacklog(): number {
    const { versions, history } = this.facts;
    const wanted = Math.max(4 * this.keptVersions, versions.cells.count / 2);
    const most = Math.max(1, history.budgetBytes / bytesPerVersion);
    return (this.committed - this.keptVersions - versions.base) / Math.min(wanted, most);
  }

  /** Subscribers and slow readers are only a little behind, and should not need the file. */
  private get keptVersions(): number {
    return Math.min(65_536, Math.floor(this.facts.history.budgetBytes / 512));
  }

  private get committed(): number {
    return this.positions.extent(this.positions.head).versionsEnd;
  }

  private async takeStep(): Promise<void> {
    try {
      await (this.backlog >= 1 ? this.move() : eraseSome(this.facts));
      this.failure = undefined;
      this.revision++;
    } catch (error) {
      if (this.failure === undefined) this.onFailure?.(error);
      this.failure = error;
      this.retry = setTimeout(() => {
        this.retry = undefined;
        this.request();
      }, retryMs).unref();
    }
  }

  private async move(): Promise<void> {
    const { positions, keptVersions } = this;
    const { history, versions, tallies, dictionaries, definitionEvents } = this.facts;
    const bytes = history.unwrittenBytes;
    const changed = [...dictionaries.values()].filter(({ list }) => list.written < list.end);
    const keptChangesets = keptVersions >> 6;
    const moves: Move[] = [
      ...changed.map((dictionary) => dictionary.move()),
      ...positions.moves(keptChangesets),
      tallies.table.move(tallies.table.end - keptChangesets),
      definitionEvents.move(0),
    ];
    if (this.versionBacklog >= 1)
      moves.push(await cooperate(moveVersions(versions, this.committed - keptVersions)));
    await cooperate(positions.moveNames());
    await history.store(blocksOf(moves));
    for (const move of moves) move.done();
    history.unwrittenBytes -= bytes;
    await cooperate(
      (function* () {
        for (const dictionary of changed) yield* dictionary.compact();
      })(),
    );
  }
}

function* blocksOf(moves: readonly Move[]) {
  for (const { blocks } of moves) yield* blocks;
}
