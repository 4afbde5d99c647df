import { Mutex } from '../../platform/waiting.js';
import { PositionConflict } from '../event-log.js';
import { type Prepared, stagedBy } from './records.js';
import type { Streams } from './streams.js';

interface Attempt {
  readonly stream: string;
  readonly position: number;
}

/** Writes the streams of large changesets, and deletes those that were never committed. */
export class Staging {
  private readonly journal: string;
  private readonly sweeps = new Mutex();

  constructor(
    private readonly streams: Streams,
    private readonly log: string,
  ) {
    this.journal = `${streams.prefix}-staging`;
  }

  /** The journal entry comes first, so that a crash leaves no stream that nobody knows of. */
  async stage({ position, staged }: Prepared, expected: number): Promise<void> {
    if (!staged) return;
    const { stream, appends } = staged;
    const started = { type: 'StagingStarted', data: { stream, position } };
    await this.streams.append(this.journal, 'any', [started]);
    let length = 0;
    for (const events of appends) {
      const grown = await this.streams.append(stream, length, events);
      length += events.length;
      // Only a sweep touches the stream, and only once another changeset has the position.
      if (grown !== length) throw new PositionConflict(expected);
    }
  }

  /** Housekeeping, which never fails: what it leaves, the next sweep of any node finds. */
  sweep(own: readonly Prepared[] = []): Promise<void> {
    return this.sweeps
      .run(async () => {
        // Another node may have struck these from the journal while they were still being written.
        for (const { position, staged } of own) {
          if (staged) await this.settle({ position, stream: staged.stream });
        }
        let settled = 0;
        let allSettled = true;
        for await (const { revision, data } of this.streams.all(this.journal)) {
          if (!(await this.settle(data as Attempt))) allSettled = false;
          if (allSettled) settled = revision + 1;
        }
        if (settled > 0) await this.streams.setMetadata(this.journal, { truncateBefore: settled });
      })
      .catch(() => undefined);
  }

  /** While its position is free, the writer may yet commit, however long ago it began. */
  private async settle({ stream, position }: Attempt): Promise<boolean> {
    const [commit] = await this.streams.page(this.log, position - 1, 1);
    if (commit?.revision !== position - 1) return false;
    if (stagedBy(commit)?.stream !== stream) await this.streams.delete(stream);
    return true;
  }
}
