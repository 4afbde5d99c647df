import { Command, Query } from '@nestjs/cqrs';
import type { MergeResult } from '../../domain/quality/merge-cis.js';
import type { Answer, Listing } from '../../read/listing.js';
import type { Read } from '../../read/reads.js';
import type { Receipt, Write } from '../../write/write.js';
import type { QualityBody } from './bodies.js';

export type QualityRead = Read & { readonly trait?: string };

export class GetQuality extends Query<Answer<QualityBody>> {
  constructor(readonly read: QualityRead) {
    super();
  }
}

export class ListFindings extends Query<Listing<object>> {
  constructor(
    readonly read: QualityRead,
    readonly kind: keyof QualityBody,
  ) {
    super();
  }
}

export class MergeCis extends Command<Receipt & MergeResult> {
  constructor(
    readonly write: Write,
    readonly into: string,
    readonly from: readonly string[],
  ) {
    super();
  }
}

export class DismissDuplicates extends Command<Receipt> {
  constructor(
    readonly write: Write,
    readonly ciids: readonly string[],
  ) {
    super();
  }
}
