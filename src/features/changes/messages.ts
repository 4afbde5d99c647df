import { Command } from '@nestjs/cqrs';
import type { Migration, MigrationSummary } from '../../domain/writes/migrate-attribute.js';
import type { Receipt, Write } from '../../write/write.js';

/** Raw changes as `POST /changesets` takes them. `layer` is for those that name none. */
export class WriteChanges extends Command<Receipt> {
  constructor(
    readonly write: Write,
    readonly changes: readonly unknown[],
    readonly layer?: string,
  ) {
    super();
  }
}

export class MigrateAttribute extends Command<Receipt & { summary: MigrationSummary }> {
  constructor(
    readonly write: Write,
    readonly migration: Migration,
  ) {
    super();
  }
}
