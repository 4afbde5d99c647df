import { Controller } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { Audit } from '../../../projections/audit/audit.js';
import { candidatesOf } from '../../domain/history/diff-candidates.js';
import {
  type CiChange,
  Comparison,
  type Difference,
  ciChanges,
} from '../../domain/history/diff.js';
import { LruCache } from '../../domain/maps.js';
import { refuse } from '../../domain/refusal.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import type { Work } from '../../domain/work.js';
import { InactiveField, LabelField, OptionalLabelField } from '../../http/bodies.js';
import { Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import { decodeCursor, pageOf } from '../../read/listing.js';
import { Reads } from '../../read/reads.js';
import { Store } from '../../write/store.js';
import { AuditReads } from './audit-reads.js';
import { MomentField, StatusListQuery } from './bodies.js';
import { type DiffRead, ListDifferences } from './messages.js';

class DiffQuery extends StatusListQuery {
  @MomentField('The moment before. With toLayers, the default is "to".')
  readonly from?: string;

  @MomentField('The moment after. Default: now.')
  readonly to?: string;

  @Field('The layerset after, if it is not "layers".', { type: 'string', list: true })
  readonly toLayers?: readonly string[];

  @Field('Compares the entities of this trait, by its identifiers.', { type: 'string' })
  readonly trait?: string;

  @Field('Only these kinds of change.', {
    type: 'string',
    list: true,
    oneOf: ciChanges,
    minItems: 1,
  })
  readonly change?: readonly CiChange[];
}

class SidesBody {
  @Field('Null if it was unset.', { type: 'any', required: true, nullable: true })
  readonly before!: unknown;

  @Field('Null if it is unset.', { type: 'any', required: true, nullable: true })
  readonly after!: unknown;
}

class RelationDifferenceBody {
  @Field('Whether it was added or removed.', { type: 'string', required: true })
  readonly change!: string;

  @Field('Its predicate.', { type: 'string', required: true })
  readonly predicate!: string;

  @Field('Whether it starts or ends at the CI.', {
    type: 'string',
    required: true,
    oneOf: ['out', 'in'],
  })
  readonly direction!: string;

  @Field('The CI at the other end.', { type: 'string', required: true })
  readonly ciid!: string;

  @OptionalLabelField('that CI')
  readonly label?: string;

  @InactiveField
  readonly status?: string;

  @Field('With a trait, its identifier.', { type: 'string' })
  readonly identifier?: string;
}

class DifferenceBody {
  @Field('The CIID.', { type: 'string', required: true })
  readonly ciid!: string;

  @Field('Its name after, or before if it was removed.', {
    type: 'string',
    required: true,
    nullable: true,
  })
  readonly name!: string | null;

  @LabelField
  readonly label!: string | null;

  @Field('What became of it.', { type: 'string', oneOf: ciChanges, required: true })
  readonly change!: string;

  @Field('By name.', { type: 'object', required: true, values: SidesBody })
  readonly attributes!: object;

  @Field('The relations that differ.', { type: RelationDifferenceBody, list: true, required: true })
  readonly relations!: readonly RelationDifferenceBody[];

  @Field('Its statuses, if they differ.', { type: SidesBody })
  readonly status?: SidesBody;
}

@QueryHandler(ListDifferences)
export class ListDifferencesHandler implements IQueryHandler<ListDifferences> {
  /** So that a walk through the pages compares once. */
  private readonly found = new LruCache<string, readonly Row[]>(8);

  constructor(
    private readonly audit: Audit,
    private readonly audits: AuditReads,
    private readonly reads: Reads,
    private readonly store: Store,
  ) {}

  async execute(query: ListDifferences) {
    const read = this.audits.withLayers(query.read);
    const { from, trait, status, change } = read;
    const comparison = this.comparisonOf(read);
    const { before, after } = comparison;
    const { position } = after.snapshot;
    const definitions = this.reads.definitionsPosition(read);
    const asked = [before.layers, after.layers, trait, status, change];
    const { purges } = this.store.timeline;
    const key = JSON.stringify([asked, before.snapshot.position, position, definitions, purges]);
    const rows =
      this.found.get(key) ?? (await cooperate(this.rowsOf(comparison, change), read.signal));
    this.found.set(key, rows);
    const range = (start: number, end: number) => differences(comparison, rows.slice(start, end));
    return pageOf(read, [asked, from], position, rows.length, range, definitions);
  }

  private comparisonOf(read: DiffRead): Comparison {
    const { reads } = this;
    const { from, to, layers, toLayers, trait, status } = read;
    if (from === undefined && !toLayers) {
      const message = 'Name what to compare with: a moment in "from", or a layerset in "toLayers".';
      throw refuse('malformed', 'diff.nothing-to-compare', 'from', message);
    }
    const moment = (text: string, path: string) =>
      this.store.timeline.at(reads.position(text, path));
    const end =
      to === undefined || decodeCursor(read.cursor) ? reads.snapshot(read) : moment(to, 'to');
    const before = reads.lens(read, from === undefined ? end : moment(from, 'from'));
    const after = reads.lens({ ...read, layers: toLayers ?? layers }, end);
    if (trait !== undefined && !before.definitions.trait(trait)) reads.trait(after, trait);
    return new Comparison(before, after, trait, status);
  }

  private *rowsOf(comparison: Comparison, changes?: readonly CiChange[]): Work<Row[]> {
    const candidates = yield* candidatesOf(comparison, this.audit);
    return yield* comparison.rows(candidates, changes);
  }
}

function* differences(comparison: Comparison, rows: readonly Row[]): Iterable<Difference> {
  for (const row of rows) {
    // There is none if the CI was purged while the answer was on its way.
    const difference = comparison.labelled(row);
    if (difference) yield difference;
  }
}

@ApiTags('History')
@Controller(apiRoot)
export class ListDifferencesController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'diff', {
    access: 'caller',
    summary: 'Compare two moments or two layersets',
    answers: [DifferenceBody],
  })
  diff(@Reading(DiffQuery) read: DiffRead) {
    return this.bus.execute(new ListDifferences(read));
  }
}
