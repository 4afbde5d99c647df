import type { Observable } from 'rxjs';
import type { Changeset } from '../domain/events.js';

/** The one totally ordered log. A class, so that it can be an injection token. */
export abstract class EventLog {
  abstract readonly side: SideStore;

  /** Emits a position whenever another writer may have appended up to it. */
  abstract readonly grown: Observable<number>;

  /** The newest durable position; 0 in an empty log. */
  abstract head(): Promise<number>;

  /**
   * Appends changesets with the positions `expected + 1` and on, all or none, and resolves once
   * they are durable. Rejects with `PositionConflict` if the head is not `expected`, and with a
   * `Refusal` of kind `unavailable` if the store cannot be reached or is full.
   */
  abstract append(expected: number, changesets: readonly Changeset[]): Promise<void>;

  /**
   * Runs `work` while the appends of other nodes wait, for a writer that keeps losing the race.
   * `work` should catch up first. It must still expect a `PositionConflict`, as the lease is short.
   */
  abstract exclusively<T>(work: () => Promise<T>): Promise<T>;

  /** The changesets after a position, in order, up to `until` or the head. Throws `DamagedLog`. */
  abstract read(after: number, until?: number): AsyncIterable<Changeset>;

  /** The id of the changeset at a position. Undefined beyond the head. */
  async idAt(position: number): Promise<string | undefined> {
    for await (const { id } of this.read(position - 1, position)) return id;
    return undefined;
  }

  /**
   * Throws `DamagedLog` if anything fails its checksum, much sooner than reading
   * would. A database server checks its own files, so there it does nothing.
   */
  abstract check(signal?: AbortSignal): Promise<void>;

  /** Whether `check` takes so little that a start can wait for it. */
  abstract readonly isQuickToCheck: boolean;

  abstract close(): Promise<void>;
}

export interface SideRecord {
  readonly value: string;
  /** Differs after every write to the key. */
  readonly version: number;
  /** Milliseconds since 1970. Absent if the record lasts. */
  readonly expires?: number;
}

/** A durable compare-and-set store for what is not history: secrets, cursors, leases. */
export interface SideStore {
  /** Undefined if the key is absent or has expired. */
  get(key: string): Promise<SideRecord | undefined>;

  /**
   * Writes only if the key still has `version` (undefined: only if it is absent or has expired).
   * Gives the new version, or undefined if somebody else wrote first.
   */
  put(
    key: string,
    value: string,
    version: number | undefined,
    lifetimeMs?: number,
  ): Promise<number | undefined>;

  /** Gives false if the key no longer has `version`. */
  delete(key: string, version: number): Promise<boolean>;

  keys(prefix: string): Promise<string[]>;
}

export class PositionConflict extends Error {
  constructor(readonly expected: number) {
    super(`The log has moved on from position ${expected}.`);
    this.name = 'PositionConflict';
  }
}

export class DamagedLog extends Error {
  constructor(
    readonly position: number,
    cause: string,
  ) {
    super(
      `The log is damaged at position ${position}: ${cause}. ` +
        'Restore a backup into an empty store with "strata restore FILE".',
    );
    this.name = 'DamagedLog';
  }
}
