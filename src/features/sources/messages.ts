import { Command } from '@nestjs/cqrs';
import type { RunOptions, RunResult } from '../../domain/sources/run.js';
import type { Upload } from '../../http/uploads.js';
import type { Receipt, Write } from '../../write/write.js';

/** Reads files in a source's format, and writes them to its layer as one changeset. */
export class RunSource extends Command<Receipt & RunResult> {
  constructor(
    readonly write: Write & RunOptions,
    readonly source: string,
    readonly files: readonly Upload[],
  ) {
    super();
  }
}
