import type { SideRecord, SideStore } from '../event-log.js';
import { transact, type Database } from './database.js';

const alive = '(expires IS NULL OR expires > :now)';
// Every write adds at most one record, so this keeps up, and no write pays for a long backlog.
const sweptPerWrite = 100;

/** Keys and values are stored as JSON strings, because SQLite text cannot hold a lone surrogate. */
export class SqliteSideStore implements SideStore {
  private readonly sql;

  constructor(
    private readonly db: Database,
    private readonly guarded: <T>(work: () => T) => Promise<T>,
  ) {
    this.sql = {
      get: db.prepare(`SELECT value, version, expires FROM side WHERE key = :key AND ${alive}`),
      keys: db.prepare(
        `SELECT key FROM side WHERE key >= :start AND key < :start || x'ff' AND ${alive}`,
      ),
      nextVersion: db.prepare('UPDATE state SET side_version = side_version + 1'),
      put: db.prepare(`INSERT OR REPLACE INTO side
        SELECT :key, :value, side_version, :expires FROM state RETURNING version`),
      delete: db.prepare(`DELETE FROM side WHERE key = :key AND version = :version AND ${alive}`),
      sweep: db.prepare(`DELETE FROM side WHERE rowid IN
        (SELECT rowid FROM side WHERE expires <= :now LIMIT ${sweptPerWrite})`),
    };
  }

  get(key: string): Promise<SideRecord | undefined> {
    return this.guarded(() => {
      const row = this.row(key);
      if (!row) return undefined;
      const record = { value: JSON.parse(row.value) as string, version: row.version };
      return row.expires === null ? record : { ...record, expires: row.expires };
    });
  }

  put(key: string, value: string, version: number | undefined, lifetimeMs?: number) {
    return this.guarded(() =>
      transact(this.db, () => {
        if (this.row(key)?.version !== version) return undefined;
        const now = Date.now();
        this.sql.sweep.run({ now });
        this.sql.nextVersion.run();
        const [written] = this.sql.put.all({
          key: JSON.stringify(key),
          value: JSON.stringify(value),
          expires: lifetimeMs === undefined ? null : now + lifetimeMs,
        }) as [{ version: number }];
        return written.version;
      }),
    );
  }

  delete(key: string, version: number): Promise<boolean> {
    return this.guarded(
      () => this.sql.delete.run({ key: JSON.stringify(key), version, now: Date.now() }).changes > 0,
    );
  }

  keys(prefix: string): Promise<string[]> {
    return this.guarded(() => {
      const start = JSON.stringify(prefix).slice(0, -1);
      const rows = this.sql.keys.all({ start, now: Date.now() }) as { key: string }[];
      return rows.map(({ key }) => JSON.parse(key) as string).sort();
    });
  }

  private row(key: string) {
    const rows = this.sql.get.all({ key: JSON.stringify(key), now: Date.now() });
    return rows[0] as { value: string; version: number; expires: number | null } | undefined;
  }
}
