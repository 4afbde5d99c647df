import { Command } from '@nestjs/cqrs';
import type { IngestDocument } from '../../domain/ingest/document.js';
import type { CandidateCounts } from '../../domain/ingest/targets.js';
import type { Receipt, Write } from '../../write/write.js';

export { IngestReceiptBody } from './bodies.js';

export interface IngestReceipt extends Receipt {
  readonly candidates: CandidateCounts;
}

/** Replaces a layer with a document. Candidates are matched in `write.layers`, else in that layer. */
export class Ingest extends Command<IngestReceipt> {
  constructor(
    readonly write: Write,
    readonly document: IngestDocument,
    readonly layer: string,
  ) {
    super();
  }
}
