import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { HistoryFile } from '../../projections/history/history-file.js';
import { messageOf } from '../domain/refusal.js';
import { lockFolder } from '../log/sqlite/database.js';
import type { Logger } from '../platform/logger.js';

/**
 * The history files in the data folder. Each has a name of its own, so that a checkpoint can say
 * which one it goes with, and a damaged one can go on being read while the next is built.
 */
export class HistoryFolder {
  private unlock?: () => void;

  constructor(
    private readonly folder: string,
    private readonly logger: Logger,
  ) {
    // Nodes of a cluster may share a folder, or have one that they cannot write to.
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      this.unlock = lockFolder(folder, 'history.lock');
    } catch (error) {
      this.warnOfTemporary(error);
    }
  }

  /** False if this process has to do with temporary files. */
  get isOwned(): boolean {
    return this.unlock !== undefined;
  }

  open(name: string): HistoryFile {
    const path = join(this.folder, basename(name));
    if (!existsSync(path)) throw new Error(`Its history file ${name} is missing.`);
    return new HistoryFile(path);
  }

  create(): HistoryFile {
    if (!this.isOwned) return new HistoryFile();
    const path = join(this.folder, `history-${randomBytes(4).toString('hex')}.db`);
    try {
      writeFileSync(path, '', { mode: 0o600, flag: 'wx' });
      return new HistoryFile(path);
    } catch (error) {
      this.warnOfTemporary(error);
      return new HistoryFile();
    }
  }

  removeAllBut(kept?: HistoryFile): void {
    for (const name of this.isOwned ? readdirSync(this.folder) : []) {
      const file = /^(history-[0-9a-f]{8}\.db)(-journal)?$/.exec(name)?.[1];
      if (file && file !== basename(kept?.path ?? ''))
        rmSync(join(this.folder, name), { force: true });
    }
  }

  release(): void {
    this.unlock?.();
    this.unlock = undefined;
  }

  private warnOfTemporary(error: unknown): void {
    this.logger.warn(
      { cause: messageOf(error) },
      'History is kept in a temporary file, so the next start replays the whole log',
    );
  }
}
