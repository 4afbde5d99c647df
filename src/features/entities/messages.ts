import { Command, Query } from '@nestjs/cqrs';
import type { Entity } from '../../domain/entities/entities.js';
import type { EntityItem } from '../../domain/entities/items.js';
import type { EntityTarget, RelationEdit } from '../../domain/entities/writer.js';
import type { CiStatus } from '../../domain/snapshot/snapshot.js';
import type { Answer, Listing } from '../../read/listing.js';
import type { Read } from '../../read/reads.js';
import type { Receipt, Write } from '../../write/write.js';

export interface EntityRead extends Read {
  readonly expand?: readonly string[];
}

export interface EntityListRead extends EntityRead {
  /** PQL over the trait's identifiers. */
  readonly filter?: string;
  readonly sort?: string;
  readonly status?: readonly CiStatus[];
}

export class ListEntities extends Query<Listing<EntityItem>> {
  constructor(
    readonly read: EntityListRead,
    readonly trait: string,
  ) {
    super();
  }
}

export class GetEntity extends Query<Answer<EntityItem>> {
  constructor(
    readonly read: EntityRead,
    readonly trait: string,
    readonly ciid: string,
  ) {
    super();
  }
}

/** `entity` is null if the CI no longer has the trait. */
export type EntityReceipt = Receipt & { readonly ciid: string; readonly entity: Entity | null };

/** What to do to one entity. A `body` is an entity as plain JSON. */
export type EntityChange =
  | { readonly op: 'insert'; readonly body: unknown }
  /** By the filter if there is one, and else by the data ID. */
  | { readonly op: 'upsert'; readonly body: unknown; readonly filter?: string }
  | { readonly op: 'replace' | 'patch'; readonly ciid: string; readonly body: unknown }
  | { readonly op: 'remove'; readonly ciid: string }
  | {
      readonly op: 'relate';
      readonly ciid: string;
      readonly identifier: string;
      readonly edit: RelationEdit;
      readonly ciids: unknown;
    };

export class WriteEntity extends Command<EntityReceipt> {
  constructor(
    readonly write: Write,
    readonly target: EntityTarget,
    readonly change: EntityChange,
  ) {
    super();
  }
}

/** Upserts by data ID. `prune` removes the entities left out: all, or those that pass `filter`. */
export class WriteEntities extends Command<Receipt & { readonly ciids: readonly string[] }> {
  constructor(
    readonly write: Write,
    readonly target: EntityTarget,
    readonly items: readonly unknown[],
    readonly scope: { readonly prune?: boolean; readonly filter?: string } = {},
  ) {
    super();
  }
}
