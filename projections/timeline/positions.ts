import type { ChangesetHeader } from '../../src/domain/events.js';
import { IntTable, firstWhere } from './int-table.js';
import type { ValueTable } from './value-table.js';

/** How far the tables reached when a changeset had been applied. */
export interface Extent {
  /** The version after the changeset's own events. Those derived from them follow. */
  readonly eventsEnd: number;
  readonly versionsEnd: number;
  readonly rowCount: number;
  readonly definitionCount: number;
}

const [EVENTS_END, VERSIONS_END, ROWS, DEFINITIONS, ACTOR, ORIGIN, MESSAGE] = [0, 1, 2, 3, 4, 5, 6];
const ACTOR_ID = 7;

/** The header and the extent of each changeset. */
export class Positions {
  readonly table = new IntTable(8);
  readonly ids: string[] = [''];
  readonly times: number[] = [0];

  constructor(private readonly values: ValueTable) {
    this.table.set(0, EVENTS_END, 1);
    this.table.set(0, VERSIONS_END, 1);
  }

  get head(): number {
    return this.table.count - 1;
  }

  add(header: ChangesetHeader, extent: Extent): void {
    const { table, values } = this;
    const position = table.add();
    table.set(position, EVENTS_END, extent.eventsEnd);
    table.set(position, VERSIONS_END, extent.versionsEnd);
    table.set(position, ROWS, extent.rowCount);
    table.set(position, DEFINITIONS, extent.definitionCount);
    table.set(position, ACTOR, values.encode(header.actor));
    table.set(position, ACTOR_ID, values.encode(header.actorId));
    table.set(position, ORIGIN, values.encode(header.origin));
    table.set(position, MESSAGE, values.encode(header.message ?? undefined));
    this.ids.push(header.id);
    this.times.push(header.time);
  }

  extent(position: number): Extent {
    return {
      eventsEnd: this.table.get(position, EVENTS_END),
      versionsEnd: this.table.get(position, VERSIONS_END),
      rowCount: this.table.get(position, ROWS),
      definitionCount: this.table.get(position, DEFINITIONS),
    };
  }

  header(position: number): ChangesetHeader {
    const text = (field: number) =>
      this.values.decode(this.table.get(position, field)) as string | undefined;
    const actorId = text(ACTOR_ID);
    return {
      position,
      id: this.ids[position] ?? '',
      time: this.timeOf(position),
      actor: text(ACTOR) ?? '',
      ...(actorId !== undefined && { actorId }),
      origin: text(ORIGIN) ?? '',
      message: text(MESSAGE) ?? null,
    };
  }

  /** Microseconds since 1970; 0 for position 0. */
  timeOf(position: number): number {
    return this.times[position] ?? 0;
  }

  /** The newest position at or before a time. */
  atTime(micros: number): number {
    return firstWhere(this.head, (index) => this.timeOf(index + 1) > micros);
  }

  ofVersion(version: number): number {
    return firstWhere(
      this.table.count,
      (position) => this.table.get(position, VERSIONS_END) > version,
    );
  }
}
