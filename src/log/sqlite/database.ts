import { DatabaseSync, type DatabaseSyncInstance } from '@photostructure/sqlite';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { Refusal } from '../../domain/refusal.js';
import { currentFormat, requireKnownFormat } from '../codec/format.js';
import { DamagedLog } from '../event-log.js';
import { syncFolder } from '../sync-folder.js';

export type Database = DatabaseSyncInstance;

const applicationId = 0x53747261; // "Stra"
const busyTimeoutMs = 2000;
const sqlite = {
  ERROR: 1,
  BUSY: 5,
  READONLY: 8,
  IOERR: 10,
  CORRUPT: 11,
  FULL: 13,
  CANTOPEN: 14,
  NOTADB: 26,
};

const schema = `
  PRAGMA application_id = ${applicationId};
  PRAGMA user_version = ${currentFormat};
  CREATE TABLE state (head INTEGER NOT NULL, side_version INTEGER NOT NULL) STRICT;
  INSERT INTO state VALUES (0, 0);
  CREATE TABLE changesets (
    position INTEGER PRIMARY KEY, format INTEGER NOT NULL, checksum INTEGER NOT NULL,
    chunks INTEGER NOT NULL, record BLOB NOT NULL
  ) STRICT;
  CREATE TABLE chunks (
    position INTEGER NOT NULL, number INTEGER NOT NULL, content BLOB NOT NULL,
    PRIMARY KEY (position, number)
  ) STRICT;
  CREATE TABLE side (
    key TEXT PRIMARY KEY, value TEXT NOT NULL, version INTEGER NOT NULL, expires REAL
  ) STRICT;
  CREATE INDEX side_expiry ON side (expires) WHERE expires IS NOT NULL;`;

/**
 * Takes the folder's write lock, and gives the function that frees it. The lock is an open
 * transaction on a file of its own, so that the kernel frees it when the process dies and a backup
 * can still read the log. Opening that file with `fs` in this process would drop the lock.
 */
export function lockFolder(folder: string, name = 'log.lock'): () => void {
  const lock = new DatabaseSync(join(folder, name), { timeout: 100 });
  try {
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    if (codeOf(error) !== sqlite.BUSY) throw error;
    const detail = `Another Strata process is using the data folder ${folder}. Stop it, or choose another folder with --data.`;
    throw new Refusal('conflict', 'log.locked', detail);
  }
  return () => lock.close();
}

export const logFileIn = (folder: string): string => join(folder, 'log.db');

export function openDatabase(folder: string, readOnly: boolean): Database {
  const file = logFileIn(folder);
  if (!fs.existsSync(file)) {
    if (readOnly) {
      const detail = `There is no Strata log in ${folder}. Name the data folder with --data.`;
      throw new Refusal('not-found', 'log.missing', detail);
    }
    create(file);
  }
  const db = new DatabaseSync(file, { readOnly, timeout: busyTimeoutMs });
  try {
    if (pragma(db, 'application_id') !== applicationId) {
      throw new DamagedLog(1, `${file} is not a Strata log`);
    }
    const format = pragma(db, 'user_version');
    requireKnownFormat(format, `The log in ${folder}`);
    if (readOnly) return db;
    db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
             PRAGMA journal_size_limit = ${16 * 1024 * 1024}`);
    if (format < currentFormat) db.exec(`PRAGMA user_version = ${currentFormat}`);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** The file appears whole or not at all, so an empty one is damage and never a fresh start. */
function create(file: string): void {
  const draft = `${file}.new`;
  // SQLite would replay the journal of a deleted log into the new one.
  for (const stale of [draft, `${draft}-journal`, `${file}-wal`, `${file}-shm`]) {
    fs.rmSync(stale, { force: true });
  }
  fs.writeFileSync(draft, '', { mode: 0o600 });
  const db = new DatabaseSync(draft);
  try {
    transact(db, () => db.exec(schema));
  } finally {
    db.close();
  }
  fs.renameSync(draft, file);
  syncFolder(dirname(file));
}

function pragma(db: Database, name: string): number {
  return Number((db.prepare(`PRAGMA ${name}`).get() as Record<string, unknown>)[name]);
}

export function transact<T>(db: Database, work: () => T): T {
  db.exec('BEGIN IMMEDIATE');
  try {
    const result = work();
    db.exec('COMMIT');
    return result;
  } catch (error) {
    // SQLite rolls back by itself after some errors, such as a full disk.
    if (db.isTransaction) db.exec('ROLLBACK');
    throw error;
  }
}

// The driver's `all` gives SQLite's message without its code.
const codesByMessage: Readonly<Record<string, number>> = {
  'database disk image is malformed': sqlite.CORRUPT,
  'file is not a database': sqlite.NOTADB,
  'database or disk is full': sqlite.FULL,
  'disk I/O error': sqlite.IOERR,
  'database is locked': sqlite.BUSY,
};

function codeOf(error: unknown): number | undefined {
  const { errcode, message } = error as Error & { errcode?: number };
  return errcode === undefined ? codesByMessage[message] : errcode & 0xff;
}

/** A limit on the size of files shows as an I/O error. */
export function isLackOfSpace(error: unknown): boolean {
  const code = codeOf(error);
  return code === sqlite.FULL || code === sqlite.IOERR || code === sqlite.CANTOPEN;
}

/** An error of SQLite's as the port's own, where `position` is what was being read or written. */
export function translate(error: unknown, position: number): unknown {
  if (!(error instanceof Error)) return error;
  // An error of the file system, such as a folder that cannot be made.
  if ('syscall' in error) return unusable(error);
  switch (codeOf(error)) {
    // The statements are fixed, so a plain error means that a table or a column is gone.
    case sqlite.ERROR:
    case sqlite.CORRUPT:
    case sqlite.NOTADB:
      return new DamagedLog(position, `SQLite reports "${error.message}"`);
    case sqlite.FULL:
    case sqlite.IOERR:
    case sqlite.READONLY:
    case sqlite.CANTOPEN:
    case sqlite.BUSY:
      return unusable(error);
    default:
      return error;
  }
}

function unusable(error: Error): Refusal {
  const detail = `The data folder cannot be used (${error.message}). Check its free space and permissions, then try again.`;
  return new Refusal('unavailable', 'log.unavailable', detail);
}
