import { Command, Query } from '@nestjs/cqrs';
import type { EventView } from '../../domain/event-views.js';
import type { CiChange, Difference } from '../../domain/history/diff.js';
import type { ImpactItem, Reach } from '../../domain/history/impact.js';
import type { CiStatus } from '../../domain/snapshot/snapshot.js';
import type { Answer, Listing } from '../../read/listing.js';
import type { Read } from '../../read/reads.js';
import type { Receipt, Write } from '../../write/write.js';

export interface ChangesetItem {
  readonly position: number;
  readonly id: string;
  readonly time: string;
  readonly actor: string;
  readonly actorId?: string;
  readonly origin: string;
  readonly message: string | null;
  /** How many of its events the caller may see. */
  readonly changes: number;
  /** Those that it wrote and that the caller may see. */
  readonly layers: readonly string[];
}

export interface ChangesetSearch {
  /** Positions or times, both included. */
  readonly from?: string;
  readonly to?: string;
  /** The name of the actor who wrote it. */
  readonly author?: string;
  readonly actorId?: string;
  readonly ci?: string;
  readonly attribute?: string;
}

export class ListChangesets extends Query<Listing<ChangesetItem>> {
  constructor(
    readonly read: Read,
    readonly search: ChangesetSearch = {},
  ) {
    super();
  }
}

/** `changeset` is a position or an id, here and below. */
export class GetChangeset extends Query<Answer<ChangesetItem>> {
  constructor(
    readonly read: Read,
    readonly changeset: string,
  ) {
    super();
  }
}

export class ListEvents extends Query<Listing<EventView>> {
  constructor(
    readonly read: Read & { readonly labels?: boolean },
    readonly changeset: string,
  ) {
    super();
  }
}

export class ListCiHistory extends Query<Listing<EventView>> {
  constructor(
    readonly read: Read & { readonly attribute?: string },
    readonly ciid: string,
  ) {
    super();
  }
}

export interface DiffRead extends Read {
  readonly from?: string;
  readonly to?: string;
  readonly toLayers?: readonly string[];
  readonly trait?: string;
  readonly change?: readonly CiChange[];
  readonly status?: readonly CiStatus[];
}

export class ListDifferences extends Query<Listing<Difference>> {
  constructor(readonly read: DiffRead) {
    super();
  }
}

export class ListImpact extends Query<Listing<ImpactItem>> {
  constructor(
    readonly read: Read & Reach,
    readonly ciid: string,
  ) {
    super();
  }
}

export class RevertChangeset extends Command<Receipt> {
  constructor(
    readonly write: Write & { readonly force?: boolean },
    readonly changeset: string,
  ) {
    super();
  }
}

export class MergeLayer extends Command<Receipt> {
  constructor(
    readonly write: Write,
    readonly layer: string,
    readonly into: string,
    /** A position or a time. */
    readonly since?: string,
  ) {
    super();
  }
}
