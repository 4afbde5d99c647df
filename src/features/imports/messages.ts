import { Command } from '@nestjs/cqrs';
import type { Receipt, Write } from '../../write/write.js';
import type { GridImportQuery, TableImportQuery } from './bodies.js';
import type { ImportResult } from './import-report.js';

/** Writes a CSV or xlsx file to a layer. Each header names an attribute. */
export class ImportTable extends Command<Receipt & ImportResult> {
  constructor(
    readonly write: Write & TableImportQuery,
    readonly bytes: Uint8Array,
  ) {
    super();
  }
}

/** The same through the columns of a grid. */
export class ImportGrid extends Command<Receipt & ImportResult> {
  constructor(
    readonly write: Write & GridImportQuery,
    readonly id: string,
    readonly bytes: Uint8Array,
  ) {
    super();
  }
}
