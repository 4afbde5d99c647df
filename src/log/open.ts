import { Refusal } from '../domain/refusal.js';
import type { EventLog } from './event-log.js';
import { openSqliteLog } from './sqlite/sqlite-log.js';

export interface StoreOptions {
  /** The data folder. */
  readonly data: string;
  /** Keeps the log in EventStoreDB. `streamPrefix=NAME` in it lets several logs share a server. */
  readonly eventStoreUrl?: string;
  /** Takes no lock and creates nothing, so it works beside a running server. */
  readonly readOnly?: boolean;
}

/** The side record that a restore writes first and deletes last. */
export const restoringKey = 'restore/unfinished';

export async function openEventLog(options: StoreOptions): Promise<EventLog> {
  const log = await openStore(options);
  try {
    if (!(await log.side.get(restoringKey))) return log;
    const detail =
      'A restore into this store has not finished. If it was interrupted, run "strata restore" again with the same file.';
    throw new Refusal('conflict', 'restore.unfinished', detail);
  } catch (error) {
    await log.close();
    throw error;
  }
}

/** Opens even a half-restored store, so it is for restoring only. */
export async function openStore(options: StoreOptions): Promise<EventLog> {
  if (!options.eventStoreUrl) return openSqliteLog(options.data, options.readOnly);
  // The client takes a good part of a second to load, which an embedded server is spared.
  const { openEventStoreLog } = await import('./eventstore/eventstore-log.js');
  return openEventStoreLog(options.eventStoreUrl, options.readOnly);
}
