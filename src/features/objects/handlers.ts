import { Injectable } from '@nestjs/common';
import { CommandHandler, QueryHandler } from '@nestjs/cqrs';
import { Audit } from '../../../projections/audit/audit.js';
import { cooperate } from '../../platform/cooperate.js';
import { Reads } from '../../read/reads.js';
import { WritePipeline } from '../../write/pipeline.js';
import { CatalogueRecords } from './catalogue-records.js';
import {
  CreateRecord,
  RankRecord,
  ReadRecords,
  type RecordKind,
  UpdateRecord,
} from './messages.js';
import { ObjectRecords } from './object-records.js';
import type { Records } from './records.js';

@Injectable()
abstract class RecordsHandler {
  constructor(
    protected readonly pipeline: WritePipeline,
    private readonly reads: Reads,
    private readonly audit: Audit,
  ) {}

  protected records(kind: RecordKind): Records {
    return kind === 'object'
      ? new ObjectRecords(this.reads, this.audit)
      : new CatalogueRecords(kind, this.reads);
  }
}

@CommandHandler(CreateRecord)
export class CreateRecordHandler extends RecordsHandler {
  execute({ write, kind, request }: CreateRecord) {
    return this.pipeline.commit(write, (draft) => this.records(kind).create(draft, write, request));
  }
}

@CommandHandler(UpdateRecord)
export class UpdateRecordHandler extends RecordsHandler {
  execute({ write, kind, request }: UpdateRecord) {
    return this.pipeline.commit(write, (draft) => this.records(kind).update(draft, write, request));
  }
}

@CommandHandler(RankRecord)
export class RankRecordHandler extends RecordsHandler {
  execute({ write, kind, id, transition }: RankRecord) {
    return this.pipeline.commit(write, (draft) =>
      this.records(kind).rank(draft, write, id, transition),
    );
  }
}

@QueryHandler(ReadRecords)
export class ReadRecordsHandler extends RecordsHandler {
  execute({ read, kind, request }: ReadRecords) {
    return cooperate(this.records(kind).read(read, request), read.signal);
  }
}
