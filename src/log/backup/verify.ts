import { DamagedLog } from '../event-log.js';
import { openEventLog, type StoreOptions } from '../open.js';
import { readBackupFile } from './backup-file.js';
import { lastingRecords } from './backup.js';
import { Summary, type BackupSummary } from './summary.js';

/** Reads and checks every changeset, also beside a running server. Throws `DamagedLog`. */
export async function verifyStore(store: StoreOptions): Promise<Summary> {
  const log = await openEventLog({ ...store, readOnly: true });
  try {
    const summary = new Summary();
    const head = await log.head();
    for await (const changeset of log.read(0, head)) {
      if (changeset.time <= (summary.time ?? -Infinity)) {
        throw new DamagedLog(changeset.position, 'its time is not after that of the one before');
      }
      summary.count(changeset);
    }
    summary.sideRecords = (await lastingRecords(log)).size;
    return summary;
  } finally {
    await log.close();
  }
}

/** Reads and checks a whole backup file. Throws a `Refusal` that names what is wrong with it. */
export async function verifyBackup(file: string): Promise<BackupSummary> {
  const summary = new Summary();
  let digest = '';
  for await (const item of readBackupFile(file)) {
    if ('changeset' in item) summary.count(item.changeset);
    else if ('side' in item) summary.sideRecords++;
    else digest = item.digest;
  }
  return { ...summary, digest };
}
