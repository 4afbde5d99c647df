import type { Changeset } from '../../domain/events.js';

/** What a store or a backup holds. */
export class Summary {
  /** The newest position, which is also the number of changesets. */
  position = 0;
  /** The time of the newest changeset, in microseconds. */
  time: number | undefined;
  events = 0;
  sideRecords = 0;

  count(changeset: Changeset): void {
    this.position = changeset.position;
    this.time = changeset.time;
    this.events += changeset.events.length;
  }
}

export interface BackupSummary extends Readonly<Omit<Summary, 'count'>> {
  /** The SHA-256 that seals the file. Equal histories give equal digests on either back end. */
  readonly digest: string;
}
