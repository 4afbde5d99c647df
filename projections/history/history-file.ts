import { DatabaseSync } from '@photostructure/sqlite';
import { crc32 } from 'node:zlib';
import { Refusal, messageOf } from '../../src/domain/refusal.js';
import type { Work } from '../../src/domain/work.js';
import { isLackOfSpace, transact } from '../../src/log/sqlite/database.js';

/** A piece of one series, which holds the items from `first` up to the next block's. */
export interface Block {
  readonly series: number;
  readonly first: number;
  readonly content: Uint8Array;
}

type Row = [id: number, series: number, first: number, checksum: number, content: unknown];

// Nothing is synced: a kill leaves the file whole, and after a loss of power it is only rebuilt.
// Blocks take a few kilobytes each, so larger pages would be left half empty.
const schema = `
  PRAGMA page_size = 2048;
  PRAGMA locking_mode = EXCLUSIVE;
  PRAGMA journal_mode = TRUNCATE;
  PRAGMA synchronous = OFF;
  PRAGMA secure_delete = ON;
  CREATE TABLE IF NOT EXISTS blocks (
    id INTEGER PRIMARY KEY, series INTEGER NOT NULL, first INTEGER NOT NULL,
    checksum INTEGER NOT NULL, content BLOB NOT NULL, UNIQUE (series, first)
  ) STRICT;
  CREATE TABLE IF NOT EXISTS lookups (
    hash INTEGER NOT NULL, position INTEGER NOT NULL, PRIMARY KEY (hash, position)
  ) STRICT, WITHOUT ROWID;`;

const statements = {
  upTo: 'SELECT * FROM blocks WHERE series = ? AND first <= ? ORDER BY first DESC LIMIT 1',
  after: 'SELECT * FROM blocks WHERE series = ? AND first > ? ORDER BY first LIMIT 1',
  byId: 'SELECT * FROM blocks WHERE id > ? ORDER BY id LIMIT 1',
  lastId: 'SELECT max(id) FROM blocks',
  cutSeries: 'DELETE FROM blocks WHERE series = ? AND first >= ?',
  cutFile: 'DELETE FROM blocks WHERE id > ?',
  add: 'INSERT INTO blocks VALUES (?, ?, ?, ?, ?)',
  replace: 'UPDATE blocks SET checksum = ?, content = ? WHERE series = ? AND first = ?',
  addLookup: 'INSERT OR IGNORE INTO lookups VALUES (?, ?)',
  lookup: 'SELECT position FROM lookups WHERE hash = ? ORDER BY position DESC',
};

const checksumOf = ({ series, first, content }: Block) =>
  crc32(content, crc32(`${series}/${first}`));

/** The SQLite file that holds a timeline's past, as checksummed blocks. One process has it open. */
export class HistoryFile {
  /** Blocks are numbered as they are written. */
  lastId: number;
  /** The first fault that was found in it. */
  damage?: string;
  onDamage?: () => void;
  private readonly db;
  private readonly sql;

  /** Without a path it is a temporary file, which goes when it is closed. */
  constructor(readonly path = '') {
    const db = (this.db = new DatabaseSync(path));
    try {
      db.exec(schema);
      const prepared = Object.entries(statements).map(([name, text]) => {
        const statement = db.prepare(text);
        statement.setReturnArrays(true);
        return [name, statement] as const;
      });
      this.sql = Object.fromEntries(prepared) as Record<
        keyof typeof statements,
        (typeof prepared)[number][1]
      >;
      this.lastId = (this.sql.lastId.get() as [number | null])[0] ?? 0;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The block that holds an item. The caller checks that it reaches so far. */
  blockUpTo(series: number, item: number): Block {
    const block = this.checked(this.rows('upTo', series, item)[0]);
    if (block?.series !== series || block.first > item) throw this.damaged('a block is missing');
    return block;
  }

  *blocksOf(series: number): Iterable<Block> {
    for (let first = -1; ;) {
      const block = this.checked(this.rows('after', series, first)[0]);
      if (!block) return;
      yield block;
      ({ first } = block);
    }
  }

  /** Each block displaces whatever an interrupted attempt left of its series from there on. */
  append(blocks: readonly Block[]): void {
    this.write(() => {
      for (const [index, block] of blocks.entries()) {
        const { series, first, content } = block;
        this.sql.cutSeries.run(series, first);
        this.sql.add.run(this.lastId + 1 + index, series, first, checksumOf(block), content);
      }
    });
    this.lastId += blocks.length;
  }

  /** SQLite overwrites the old content with zeros. */
  replace(blocks: readonly Block[]): void {
    this.write(() => {
      for (const block of blocks)
        this.sql.replace.run(checksumOf(block), block.content, block.series, block.first);
    });
  }

  /** Goes back to the state that a checkpoint saw. Throws if the file has not reached it. */
  discardAfter(id: number): void {
    if (this.lastId < id) throw new Error('The history file is older than the checkpoint.');
    if (this.lastId > id) this.write(() => this.sql.cutFile.run(id));
    this.lastId = id;
  }

  addLookups(pairs: readonly (readonly [hash: number, position: number])[]): void {
    this.write(() => {
      for (const pair of pairs) this.sql.addLookup.run(...pair);
    });
  }

  /** The positions that were added under a hash, newest first. */
  lookUp(hash: number): number[] {
    return this.rows('lookup', hash).map(([position]) => position);
  }

  /** Reads every block, so that damage is mended before somebody needs what it hit. */
  *check(): Work<void> {
    for (let id = 0; ; yield) {
      const [row] = this.rows('byId', id);
      if (!row) return;
      this.checked(row);
      [id] = row;
    }
  }

  /** Notes a fault, and gives the error for the request that met it. */
  damaged(cause: string): Refusal {
    if (this.damage === undefined && this.db.isOpen) {
      this.damage = cause;
      this.onDamage?.();
    }
    const detail =
      "This node's history file is damaged, and is being rebuilt from the log. Nothing is lost. Try again later.";
    return new Refusal('unavailable', 'history.rebuilding', detail);
  }

  close(): void {
    if (!this.db.isOpen) return;
    try {
      // The driver keeps the lock until its statements are collected, unless a read gives it back.
      this.db.exec(`PRAGMA journal_mode = DELETE; PRAGMA locking_mode = NORMAL;
                    SELECT 1 FROM sqlite_schema`);
    } catch {
      // Nobody opens a damaged file again.
    }
    this.db.close();
  }

  private rows(name: keyof typeof statements, ...parameters: number[]): Row[] {
    try {
      return this.sql[name].all(...parameters) as Row[];
    } catch (error) {
      throw this.damaged(messageOf(error));
    }
  }

  private checked(row: Row | undefined): Block | undefined {
    if (!row) return undefined;
    const [, series, first, checksum, content] = row;
    const block = content instanceof Uint8Array && { series, first, content };
    if (block && checksumOf(block) === checksum) return block;
    throw this.damaged('a checksum does not match');
  }

  private write(work: () => unknown): void {
    try {
      transact(this.db, work);
    } catch (error) {
      throw isLackOfSpace(error) ? error : this.damaged(messageOf(error));
    }
  }
}
