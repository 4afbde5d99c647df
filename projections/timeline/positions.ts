import { hash } from 'node:crypto';
import type { Changeset, ChangesetHeader } from '../../src/domain/events.js';
import type { Work } from '../../src/domain/work.js';
import { type History, type Move, seriesOf } from '../history/history.js';
import { firstWhere } from '../history/int-table.js';
import { PagedList } from '../history/paged-list.js';
import { PagedTable } from '../history/paged-table.js';

/** How far the tables reached when a changeset had been applied. */
export interface Extent {
  /** The version after the changeset's own events. Those derived from them follow. */
  readonly eventsEnd: number;
  readonly versionsEnd: number;
  readonly rowCount: number;
  readonly definitionCount: number;
  readonly talliesEnd: number;
}

export type StoredHeader = readonly [
  id: string,
  actor: string,
  origin: string,
  message: string | null,
  actorId: string | null,
  idempotencyKey: string | null,
];

const [EVENTS_END, VERSIONS_END, ROWS, DEFINITIONS, TALLIES_END, TIME] = [0, 1, 2, 3, 4, 5];
const headerLines = {
  write: (header: StoredHeader) => JSON.stringify(header),
  read: (line: string) => JSON.parse(line) as StoredHeader,
};
const bytesPerHeader = 400;
const lookupsAtOnce = 512;

/** What a changeset can be found by. */
const namesOf = ([id, , , , , key]: StoredHeader) => (key === null ? [id] : [id, key]);
const hashOf = (name: string) => parseInt(hash('md5', name).slice(0, 12), 16);

/** The header and the extent of each changeset. */
export class Positions {
  readonly extents: PagedTable;
  readonly headers: PagedList<StoredHeader>;
  /** The ids and idempotency keys that the file cannot look up yet. */
  readonly unwrittenNames = new Map<string, number>();

  constructor(
    private readonly history: History,
    firstVersion: number,
  ) {
    this.extents = new PagedTable(history, seriesOf.extents, 6);
    this.headers = new PagedList(history, seriesOf.headers, headerLines, 1);
    this.extents.set(this.extents.add(), EVENTS_END, firstVersion);
    this.extents.set(0, VERSIONS_END, firstVersion);
  }

  get head(): number {
    return this.extents.end - 1;
  }

  add({ id, time, actor, actorId, origin, message, kept }: Changeset, extent: Extent): void {
    const { extents } = this;
    const position = extents.add();
    extents.set(position, EVENTS_END, extent.eventsEnd);
    extents.set(position, VERSIONS_END, extent.versionsEnd);
    extents.set(position, ROWS, extent.rowCount);
    extents.set(position, DEFINITIONS, extent.definitionCount);
    extents.set(position, TALLIES_END, extent.talliesEnd);
    extents.set(position, TIME, time);
    const header = [id, actor, origin, message, actorId ?? null, kept?.key ?? null] as const;
    this.headers.add(header, bytesPerHeader + (message?.length ?? 0));
    for (const name of namesOf(header)) this.unwrittenNames.set(name, position);
  }

  extent(position: number): Extent {
    const { extents } = this;
    return {
      eventsEnd: extents.get(position, EVENTS_END),
      versionsEnd: extents.get(position, VERSIONS_END),
      // Numbers come out of the file as doubles, and loops over rows are quicker with integers.
      rowCount: extents.get(position, ROWS) | 0,
      definitionCount: extents.get(position, DEFINITIONS),
      talliesEnd: extents.get(position, TALLIES_END),
    };
  }

  header(position: number): ChangesetHeader {
    const [id = '', actor = '', origin = '', message = null, actorId = null] =
      (position > 0 && this.headers.get(position)) || [];
    const time = this.timeOf(position);
    return { position, id, time, actor, ...(actorId !== null && { actorId }), origin, message };
  }

  /** The newest changeset with this id or idempotency key. */
  find(name: string): number | undefined {
    const isNamed = (position: number) => {
      // The file may be ahead of the checkpoint, and hashes may collide.
      const header = position <= this.head ? this.headers.get(position) : undefined;
      return header && namesOf(header).includes(name);
    };
    return this.unwrittenNames.get(name) ?? this.history.file.lookUp(hashOf(name)).find(isNamed);
  }

  /** Microseconds since 1970; 0 for position 0. */
  timeOf(position: number): number {
    return this.extents.get(position, TIME);
  }

  /** The newest position at or before a time. */
  atTime(micros: number): number {
    return this.firstAbove(TIME, Math.max(0, micros)) - 1;
  }

  ofVersion(version: number): number {
    return this.firstAbove(VERSIONS_END, version);
  }

  /** The last `kept` changesets stay in memory, and the newest always does. */
  moves(kept: number): Move[] {
    return [this.extents.move(this.head - kept), this.headers.move(kept)];
  }

  /** Lets the file look up what memory does now. */
  *moveNames(): Work<void> {
    const names = [...this.unwrittenNames];
    for (let start = 0; start < names.length; start += lookupsAtOnce) {
      const some = names.slice(start, start + lookupsAtOnce);
      this.history.file.addLookups(some.map(([name, position]) => [hashOf(name), position]));
      for (const [name, position] of some)
        if (this.unwrittenNames.get(name) === position) this.unwrittenNames.delete(name);
      yield;
    }
  }

  /** A question about the recent past does not touch the file. */
  private firstAbove(field: number, value: number): number {
    const { extents } = this;
    const { base, end } = extents;
    const [start, stop] = extents.get(base, field) > value ? [0, base] : [base, end];
    return start + firstWhere(stop - start, (index) => extents.get(start + index, field) > value);
  }
}
