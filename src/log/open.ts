import type { EventLog } from './event-log.js';
import { openSqliteLog } from './sqlite/sqlite-log.js';

export interface StoreOptions {
  /** The data folder. */
  readonly data: string;
  readonly eventStoreUrl?: string;
  /** Takes no lock and creates nothing, so it works beside a running server. */
  readonly readOnly?: boolean;
}

export function openEventLog(options: StoreOptions): Promise<EventLog> {
  return new Promise((done) => done(openSqliteLog(options.data, options.readOnly)));
}
