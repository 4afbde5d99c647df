import { mkdirSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { NEVER } from 'rxjs';
import type { Changeset } from '../../domain/events.js';
import type { Work } from '../../domain/work.js';
import { cooperate, sliceMs } from '../../platform/cooperate.js';
import { Mutex } from '../../platform/waiting.js';
import { requireConsecutive } from '../appending.js';
import {
  type EncodedChangeset,
  decodeChangeset,
  encodeChangeset,
  requireChecksum,
} from '../codec/changeset.js';
import { DamagedLog, EventLog, PositionConflict } from '../event-log.js';
import { leasePrefix } from '../lease.js';
import { syncFolder } from '../sync-folder.js';
import { isFoundSound } from './check-aside.js';
import {
  type Database,
  lockFolder,
  logFileIn,
  openDatabase,
  transact,
  translate,
} from './database.js';
import { SqliteSideStore } from './side-store.js';

type Row = [position: number, format: number, checksum: number, chunks: number, record: Uint8Array];

const rowsPerRead = 128;
const chunksPerTransaction = 16;
const quickBytes = 8_000_000;

export function openSqliteLog(data: string, readOnly = false): EventLog {
  const folder = resolve(data);
  let unlock: (() => void) | undefined;
  let db: Database | undefined;
  try {
    if (!readOnly) {
      if (mkdirSync(folder, { recursive: true, mode: 0o700 })) syncFolder(dirname(folder));
      unlock = lockFolder(folder);
    }
    db = openDatabase(folder, readOnly);
    return new SqliteLog(folder, db, unlock);
  } catch (error) {
    db?.close();
    unlock?.();
    throw translate(error, 1);
  }
}

class SqliteLog extends EventLog {
  readonly side;
  /** The lock leaves no other writer. */
  readonly grown = NEVER;
  private readonly sql;
  private readonly mutex = new Mutex();
  private position: number;

  constructor(
    private readonly folder: string,
    private readonly db: Database,
    private readonly unlock: (() => void) | undefined,
  ) {
    super();
    this.side = new SqliteSideStore(db, (work) => this.guarded(work));
    this.sql = {
      head: db.prepare('SELECT head, (SELECT max(position) FROM changesets) AS last FROM state'),
      setHead: db.prepare('UPDATE state SET head = ?'),
      rows: db.prepare('SELECT * FROM changesets WHERE position BETWEEN ? AND ? ORDER BY position'),
      addRow: db.prepare('INSERT INTO changesets VALUES (?, ?, ?, ?, ?)'),
      chunk: db.prepare('SELECT content FROM chunks WHERE position = ? AND number = ?'),
      addChunk: db.prepare('INSERT OR REPLACE INTO chunks VALUES (?, ?, ?)'),
    };
    this.sql.rows.setReturnArrays(true);
    this.position = this.storedHead();
    if (!unlock) return;
    this.tidy();
    this.attempt(`DELETE FROM side WHERE key GLOB '"${leasePrefix}*'`);
  }

  head(): Promise<number> {
    return this.guarded(() => (this.unlock ? this.position : this.storedHead()));
  }

  append(expected: number, changesets: readonly Changeset[]): Promise<void> {
    return this.mutex.run(async () => {
      requireConsecutive(expected, changesets);
      if (expected !== this.position) throw new PositionConflict(expected);
      try {
        await cooperate(this.write(changesets));
      } catch (error) {
        this.tidy();
        throw translate(error, expected + 1);
      }
    });
  }

  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return work();
  }

  read(after: number, until = Infinity): AsyncIterable<Changeset> {
    return this.walk(after, until, decodeChangeset);
  }

  get isQuickToCheck(): boolean {
    return statSync(logFileIn(this.folder)).size <= quickBytes;
  }

  async check(signal?: AbortSignal): Promise<void> {
    // Only the server hands the work on. The process that takes it opens the log to read.
    if (this.unlock && !this.isQuickToCheck && (await isFoundSound(this.folder, signal))) return;
    for await (const checked of this.walk(0, Infinity, requireChecksum)) {
      void checked;
      signal?.throwIfAborted();
    }
  }

  private async *walk<T>(
    after: number,
    until: number,
    take: (encoded: EncodedChangeset) => Work<T>,
  ): AsyncIterable<T> {
    const last = Math.min(until, await this.head());
    let next = after + 1;
    let pause = performance.now() + sliceMs;
    try {
      while (next <= last) {
        const rows = this.rowsFrom(next, last);
        if (rows[0]?.[0] !== next) throw new DamagedLog(next, 'the changeset is missing');
        for (const row of rows) {
          if (row[0] !== next) break;
          yield await cooperate(this.load(row, take));
          next++;
          if (performance.now() < pause) continue;
          await setImmediate();
          pause = performance.now() + sliceMs;
        }
      }
    } catch (error) {
      throw translate(error, next);
    }
  }

  close(): Promise<void> {
    return this.mutex.run(() => {
      if (!this.db.isOpen) return;
      // The driver keeps the WAL open until its statements are collected. Leaving WAL mode makes a
      // stopped log one plain file. That cannot be done, and need not be, while a backup reads.
      if (this.unlock) this.attempt('PRAGMA busy_timeout = 0', 'PRAGMA journal_mode = DELETE');
      this.db.close();
      this.unlock?.();
    });
  }

  /** No transaction spans a pause, so side records and reads can use the connection meanwhile. */
  private *write(changesets: readonly Changeset[]): Work<void> {
    const encoded: EncodedChangeset[] = [];
    for (const changeset of changesets) {
      const one = yield* encodeChangeset(changeset);
      yield* this.stage(one);
      encoded.push(one);
      yield;
    }
    const head = this.position + encoded.length;
    transact(this.db, () => {
      for (const { position, format, checksum, chunks, record } of encoded) {
        this.sql.addRow.run(position, format, checksum, chunks.length, record);
      }
      this.sql.setHead.run(head);
    });
    this.position = head;
  }

  private *stage({ position, chunks }: EncodedChangeset): Work<void> {
    for (let first = 0; first < chunks.length; first += chunksPerTransaction) {
      transact(this.db, () => {
        chunks.slice(first, first + chunksPerTransaction).forEach((chunk, index) => {
          this.sql.addChunk.run(position, first + index, chunk);
        });
      });
      yield;
    }
  }

  private rowsFrom(first: number, last: number): Row[] {
    try {
      return this.sql.rows.all(first, Math.min(last, first + rowsPerRead - 1)) as Row[];
    } catch {
      // Row by row, so that a bad page is reported at the position that it holds.
      return this.sql.rows.all(first, first) as Row[];
    }
  }

  private *load<T>(
    [position, format, checksum, count, record]: Row,
    take: (encoded: EncodedChangeset) => Work<T>,
  ): Work<T> {
    if (!(record instanceof Uint8Array)) throw new DamagedLog(position, 'its record is missing');
    const chunks: Uint8Array[] = [];
    while (chunks.length < count) {
      const [row] = this.sql.chunk.all(position, chunks.length) as { content: unknown }[];
      if (!(row?.content instanceof Uint8Array)) {
        throw new DamagedLog(position, `chunk ${chunks.length + 1} of ${count} is missing`);
      }
      chunks.push(row.content);
      yield;
    }
    return yield* take({ position, format, checksum, chunks, record });
  }

  /** The head is stored apart from the changesets, or losing the newest would go unnoticed. */
  private storedHead(): number {
    const [state] = this.sql.head.all() as { head: number; last: number | null }[];
    if (!state) throw new DamagedLog(1, 'the record of its head is missing');
    const last = state.last ?? 0;
    if (last === state.head) return last;
    const cause = `it ends at position ${last}, but its head is ${state.head}`;
    throw new DamagedLog(Math.min(last, state.head) + 1, cause);
  }

  /** Gives back the space of an append that never committed. No record counts an orphan chunk. */
  private tidy(): void {
    this.attempt(
      'PRAGMA wal_checkpoint(TRUNCATE)',
      'DELETE FROM chunks WHERE position > (SELECT head FROM state)',
    );
  }

  private attempt(...statements: string[]): void {
    for (const statement of statements) {
      try {
        this.db.exec(statement);
      } catch {
        // Housekeeping, which a full disk or a reader may prevent. The next start does it again.
      }
    }
  }

  private guarded<T>(work: () => T): Promise<T> {
    return new Promise((done) => {
      try {
        done(work());
      } catch (error) {
        throw translate(error, this.position);
      }
    });
  }
}
