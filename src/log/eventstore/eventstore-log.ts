import { ReplaySubject, takeUntil } from 'rxjs';
import type { Changeset } from '../../domain/events.js';
import { Refusal } from '../../domain/refusal.js';
import { cooperate } from '../../platform/cooperate.js';
import { Mutex } from '../../platform/waiting.js';
import { requireConsecutive } from '../appending.js';
import { DamagedLog, EventLog, PositionConflict } from '../event-log.js';
import { parseAddress } from './address.js';
import { type Timing, defaultTiming } from './connection.js';
import { type Prepared, assemble, prepare } from './records.js';
import { EventStoreSideStore } from './side-store.js';
import { Staging } from './staging.js';
import { Streams } from './streams.js';
import { WriteLease } from './write-lease.js';

const commitsPerRead = 128;
const partsPerRead = 8;

export async function openEventStoreLog(
  url: string,
  readOnly = false,
  given: Partial<Timing> = {},
): Promise<EventLog> {
  const address = parseAddress(url);
  const timing = { ...defaultTiming(address), ...given };
  const streams = new Streams(address, timing);
  const log = new EventStoreLog(streams, readOnly, timing.writeLeaseMs);
  try {
    if ((await log.head()) === 0 && readOnly) {
      const detail = `There is no Strata log under the stream prefix "${address.prefix}" at ${address.hosts}.`;
      throw new Refusal('not-found', 'log.missing', detail);
    }
  } catch (error) {
    streams.close();
    throw error;
  }
  if (!readOnly) log.sweep();
  return log;
}

/** One stream with one event for each changeset, so a position is a revision plus one. */
class EventStoreLog extends EventLog {
  readonly side;
  readonly grown;
  private readonly stream: string;
  private readonly staging: Staging;
  private readonly lease: WriteLease;
  private readonly mutex = new Mutex();
  private readonly closing = new ReplaySubject<void>();

  constructor(
    private readonly streams: Streams,
    private readonly readOnly: boolean,
    writeLeaseMs: number,
  ) {
    super();
    this.stream = `${streams.prefix}-log`;
    this.side = new EventStoreSideStore(streams, () => this.requireWritable());
    this.staging = new Staging(streams, this.stream);
    this.lease = new WriteLease(this.side, writeLeaseMs);
    this.grown = streams.lengths(this.stream).pipe(takeUntil(this.closing));
  }

  head(): Promise<number> {
    return this.streams.length(this.stream);
  }

  append(expected: number, changesets: readonly Changeset[]): Promise<void> {
    return this.mutex.run(async () => {
      this.requireWritable();
      requireConsecutive(expected, changesets);
      if (changesets.length === 0) return this.requireHead(expected);
      const prepared = await cooperate(prepare(changesets, this.streams.prefix));
      const commit = () => this.lease.whenFree(() => this.commit(expected, prepared));
      if (!prepared.some(({ staged }) => staged)) return commit();
      await this.lease.waitForOthers();
      try {
        await this.requireHead(expected);
        for (const one of prepared) await this.staging.stage(one, expected);
        await commit();
      } finally {
        this.sweep(prepared);
      }
    });
  }

  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return this.lease.hold(work);
  }

  readonly isQuickToCheck = true;

  check(): Promise<void> {
    return Promise.resolve();
  }

  async *read(after: number, until = Infinity): AsyncIterable<Changeset> {
    let position = after;
    let head: number | undefined;
    while (position < Math.min(until, head ?? until)) {
      const wanted = Math.min(commitsPerRead, until - position, (head ?? until) - position);
      const commits = await this.streams.page(this.stream, position, wanted);
      for (const commit of commits) {
        if (commit.revision !== position++) throw missing(position);
        yield await assemble(commit, (stream) => this.streams.all(stream, partsPerRead));
      }
      if (commits.length < wanted) {
        if (head === undefined) return;
        throw missing(position + 1);
      }
      // Most reads catch up on a few changesets, and are spared this call.
      if (position < until) head ??= await this.head();
    }
  }

  close(): Promise<void> {
    return this.mutex.run(() => {
      this.closing.next();
      this.streams.close();
    });
  }

  sweep(own?: readonly Prepared[]): void {
    void this.staging.sweep(own);
  }

  private async commit(expected: number, prepared: readonly Prepared[]): Promise<void> {
    const commits = prepared.map(({ commit }) => commit);
    const length = await this.streams.commit(this.stream, expected, commits);
    if (length === undefined) throw new PositionConflict(expected);
    if (length !== expected + commits.length) {
      throw new DamagedLog(expected + 1, `the stream ${this.stream} has been deleted`);
    }
  }

  private async requireHead(expected: number): Promise<void> {
    if ((await this.head()) !== expected) throw new PositionConflict(expected);
  }

  private requireWritable(): void {
    if (!this.readOnly) return;
    throw new Refusal('unavailable', 'log.read-only', 'The log is open for reading only.');
  }
}

const missing = (position: number) => new DamagedLog(position, 'the changeset is missing');
