import { compareIds } from '../../domain/ids.js';
import type { EventLog } from '../event-log.js';
import { openEventLog, type StoreOptions } from '../open.js';
import { writeBackupFile } from './backup-file.js';
import { findPurged, withoutPurged } from './erase.js';
import { Summary, type BackupSummary } from './summary.js';

export interface BackupOptions {
  /** Leaves out the attributes and relations of purged CIs. */
  readonly erasePurged?: boolean;
}

/** Writes the log up to its present head into one file. Servers may go on writing meanwhile. */
export async function backup(
  store: StoreOptions,
  file: string,
  options: BackupOptions = {},
): Promise<BackupSummary & { readonly erasedCis: number }> {
  const log = await openEventLog({ ...store, readOnly: true });
  try {
    // Records read before the head hold no cursor past it. Those that appear meanwhile are added,
    // so that no webhook in the backup lacks its secret.
    const earlier = await lastingRecords(log);
    const head = await log.head();
    const records = new Map([...(await lastingRecords(log)), ...earlier]);
    const side = [...records].sort(([a], [b]) => compareIds(a, b));

    const purged = options.erasePurged ? await findPurged(log.read(0, head)) : undefined;
    const source = purged?.size ? withoutPurged(log.read(0, head), purged) : log.read(0, head);
    const summary = new Summary();
    async function* changesets() {
      for await (const changeset of source) {
        summary.count(changeset);
        yield changeset;
      }
    }
    const digest = await writeBackupFile(file, { side, changesets: changesets() });
    return { ...summary, sideRecords: side.length, digest, erasedCis: purged?.size ?? 0 };
  } finally {
    await log.close();
  }
}

export async function lastingRecords({ side }: EventLog): Promise<Map<string, string>> {
  const records = new Map<string, string>();
  for (const key of await side.keys('')) {
    const record = await side.get(key);
    if (record && record.expires === undefined) records.set(key, record.value);
  }
  return records;
}
