import { Command, Query } from '@nestjs/cqrs';
import type { Transition } from '../../domain/events.js';
import type { CatalogueKind } from '../../domain/objects/catalogue.js';
import type { Answer } from '../../read/listing.js';
import type { Read } from '../../read/reads.js';
import type { Receipt, Write } from '../../write/write.js';

// Requests travel unchecked, because permission comes before validation.

export type RecordKind = 'object' | CatalogueKind;

export interface RecordWrite extends Write {
  readonly writeLayer?: string;
}

export interface Written {
  readonly id: number;
  /** Of an object. */
  readonly ciid?: string;
}

export class CreateRecord extends Command<Receipt & Written> {
  constructor(
    readonly write: RecordWrite,
    readonly kind: RecordKind,
    readonly request: unknown,
  ) {
    super();
  }
}

export class UpdateRecord extends Command<Receipt & Written> {
  constructor(
    readonly write: RecordWrite,
    readonly kind: RecordKind,
    readonly request: unknown,
  ) {
    super();
  }
}

/** Only objects know another transition than the purge. */
export class RankRecord extends Command<Receipt & Written> {
  constructor(
    readonly write: RecordWrite,
    readonly kind: RecordKind,
    readonly id: number,
    readonly transition: Transition,
  ) {
    super();
  }
}

export class ReadRecords extends Query<Answer<readonly object[]>> {
  constructor(
    readonly read: Read,
    readonly kind: RecordKind,
    readonly request: unknown,
  ) {
    super();
  }
}
