import { Controller } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { readableLayers } from '../../domain/layers/layerset.js';
import type { Lens } from '../../domain/layers/lens.js';
import type { Scope } from '../../domain/quality/scope.js';
import type { Work } from '../../domain/work.js';
import { Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import {
  Answer,
  Listing,
  decodeCursor,
  defaultLimit,
  encodeCursor,
  lazily,
  resume,
} from '../../read/listing.js';
import { Reads } from '../../read/reads.js';
import { Store } from '../../write/store.js';
import {
  DuplicateBody,
  InvalidValueBody,
  QualityBody,
  QualityConflictBody,
  QualityListQuery,
  QualityQuery,
  StaleBody,
} from './bodies.js';
import { Findings, type Found } from './findings.js';
import { conflictItem, duplicateItem, invalidItem, staleItem } from './items.js';
import { GetQuality, ListFindings, type QualityRead } from './messages.js';

@QueryHandler(GetQuality)
export class GetQualityHandler implements IQueryHandler<GetQuality> {
  constructor(
    private readonly reads: Reads,
    private readonly store: Store,
    private readonly findings: Findings,
  ) {}

  async execute({ read }: GetQuality) {
    const { findings } = this;
    const scope = scopeOf(read, this.reads, this.store);
    const totalOf = async (work: Work<Found<unknown>>) =>
      (await cooperate(work, read.signal)).total;
    return new Answer(scope.lens.snapshot.position, {
      conflicts: await totalOf(findings.conflicts(scope)),
      duplicates: await totalOf(findings.duplicates(scope)),
      stale: await totalOf(findings.stale(scope)),
      invalid: await totalOf(findings.invalid(scope)),
    });
  }
}

@QueryHandler(ListFindings)
export class ListFindingsHandler implements IQueryHandler<ListFindings> {
  constructor(
    private readonly reads: Reads,
    private readonly store: Store,
    private readonly findings: Findings,
  ) {}

  execute({ read, kind }: ListFindings) {
    const { findings } = this;
    const scope = scopeOf(read, this.reads, this.store);
    const { lens, time } = scope;
    const { position } = lens.snapshot;
    const { cursor, tag } = resume(read, [kind, lens.layers, read.trait]);
    const definitions = this.reads.definitionsPosition(read);
    function* page<T>(
      work: Work<Found<T>>,
      item: (lens: Lens, finding: T) => object,
    ): Work<Listing<object>> {
      const found = yield* work;
      const start = Math.min(cursor?.offset ?? 0, found.total);
      const end = Math.min(start + (read.limit ?? defaultLimit), found.total);
      const items = lazily(start < end ? yield* found.range(start, end) : [], (each) =>
        item(lens, each),
      );
      const rest = {
        position,
        offset: end,
        query: tag(),
        definitions,
        ...(kind === 'stale' && { time }),
      };
      return new Listing(
        position,
        found.total,
        items,
        end < found.total ? encodeCursor(rest) : null,
      );
    }
    const pages = {
      conflicts: () => page(findings.conflicts(scope), conflictItem),
      duplicates: () => page(findings.duplicates(scope), duplicateItem),
      stale: () => page(findings.stale(scope), staleItem),
      invalid: () => page(findings.invalid(scope), invalidItem),
    };
    return cooperate(pages[kind](), read.signal);
  }
}

function scopeOf(read: QualityRead, reads: Reads, { timeline }: Store): Scope {
  const layers = read.layers ?? readableLayers(read.actor, timeline.now().definitions);
  const lens = reads.lens({ ...read, layers });
  return {
    lens,
    trait: read.trait === undefined ? undefined : reads.trait(lens, read.trait),
    time: decodeCursor(read.cursor)?.time ?? reads.time(read),
  };
}

const description = 'Without "layers", it reads every layer that the caller may.';
const route = { access: 'caller', description } as const;

@ApiTags('Data quality')
@Controller(`${apiRoot}/quality`)
export class ReadQualityController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', '', { ...route, summary: 'Count the problems of each kind', answers: QualityBody })
  totals(@Reading(QualityQuery) read: QualityRead) {
    return this.bus.execute(new GetQuality(read));
  }

  @Route('GET', 'conflicts', {
    ...route,
    summary: 'List the attributes about which layers disagree',
    answers: [QualityConflictBody],
  })
  conflicts(@Reading(QualityListQuery) read: QualityRead) {
    return this.bus.execute(new ListFindings(read, 'conflicts'));
  }

  @Route('GET', 'duplicates', {
    ...route,
    summary: 'List the CIs that may be one thing',
    answers: [DuplicateBody],
  })
  duplicates(@Reading(QualityListQuery) read: QualityRead) {
    return this.bus.execute(new ListFindings(read, 'duplicates'));
  }

  @Route('GET', 'stale', {
    ...route,
    summary: 'List the CIs that a source has not reported for its staleAfter',
    answers: [StaleBody],
  })
  stale(@Reading(QualityListQuery) read: QualityRead) {
    return this.bus.execute(new ListFindings(read, 'stale'));
  }

  @Route('GET', 'invalid', {
    ...route,
    summary: 'List the values that their trait cannot read',
    answers: [InvalidValueBody],
  })
  invalid(@Reading(QualityListQuery) read: QualityRead) {
    return this.bus.execute(new ListFindings(read, 'invalid'));
  }
}
