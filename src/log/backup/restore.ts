import type { Changeset } from '../../domain/events.js';
import { Refusal } from '../../domain/refusal.js';
import { PositionConflict, type EventLog, type SideStore } from '../event-log.js';
import { openStore, restoringKey, type StoreOptions } from '../open.js';
import { readBackupFile } from './backup-file.js';
import type { BackupSummary } from './summary.js';
import { verifyBackup } from './verify.js';

const changesetsPerAppend = 500;
const eventsPerAppend = 4000;

/**
 * Fills an empty store from a backup, which is checked whole before anything is written. Until the
 * last step nothing else can open the store, and a restore of the same file carries on where an
 * interrupted one stopped.
 */
export async function restore(store: StoreOptions, file: string): Promise<BackupSummary> {
  const summary = await verifyBackup(file);
  const log = await openStore({ ...store, readOnly: false });
  try {
    const head = await log.head();
    const unfinished = await log.side.get(restoringKey);
    if (head > 0 && unfinished?.value !== summary.digest) throw notEmpty(head, !!unfinished);
    const marker = await overwrite(log.side, restoringKey, summary.digest);
    await copy(file, summary.digest, log, head);
    if (!(await log.side.delete(restoringKey, marker))) throw disturbed();
    return summary;
  } catch (error) {
    throw error instanceof PositionConflict ? disturbed() : error;
  } finally {
    await log.close();
  }
}

async function copy(file: string, digest: string, log: EventLog, head: number): Promise<void> {
  const stored = log.read(0, head)[Symbol.asyncIterator]();
  let written = head;
  let batch: Changeset[] = [];
  let events = 0;
  const flush = async () => {
    await log.append(written, batch);
    written += batch.length;
    batch = [];
    events = 0;
  };
  for await (const item of readBackupFile(file)) {
    if ('side' in item) await overwrite(log.side, ...item.side);
    else if ('digest' in item) {
      if (item.digest !== digest) throw replaced(file);
    } else if (item.changeset.position <= head) {
      // A server that was left running may have written since the interruption.
      const found = await stored.next();
      if (found.done || found.value.id !== item.changeset.id) throw disturbed();
    } else {
      batch.push(item.changeset);
      events += item.changeset.events.length;
      if (batch.length >= changesetsPerAppend || events >= eventsPerAppend) await flush();
    }
  }
  if (!(await stored.next()).done) throw disturbed();
  await flush();
}

async function overwrite(side: SideStore, key: string, value: string): Promise<number> {
  const version = await side.put(key, value, (await side.get(key))?.version);
  if (version === undefined) throw disturbed();
  return version;
}

const freshStore = 'a new data folder or another streamPrefix';

function notEmpty(head: number, unfinished: boolean): Refusal {
  const detail = unfinished
    ? `The store holds part of another backup. Restore that one again, or use ${freshStore}.`
    : `The store is not empty: its log is at position ${head}. Restore into ${freshStore}.`;
  return new Refusal('conflict', 'restore.not-empty', detail);
}

function disturbed(): Refusal {
  const detail = `Something else wrote to the store during the restore. Stop every Strata node, and restore into ${freshStore}.`;
  return new Refusal('conflict', 'restore.disturbed', detail);
}

function replaced(file: string): Refusal {
  const detail = `${file} was replaced during the restore. Restore into ${freshStore}.`;
  return new Refusal('conflict', 'restore.disturbed', detail);
}
