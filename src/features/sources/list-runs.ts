import { Controller, Param } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { type Run, Runs } from '../../../projections/audit/runs.js';
import { requireSource } from '../../domain/sources/run.js';
import { Reading } from '../../http/parameters.js';
import { PageQuery } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { type Listing, lazily, pageOf } from '../../read/listing.js';
import { type Read, Reads } from '../../read/reads.js';
import { Store } from '../../write/store.js';
import { RunBody } from './bodies.js';

class ListRuns extends Query<Listing<RunBody>> {
  constructor(
    readonly read: Read,
    readonly source: string,
  ) {
    super();
  }
}

@QueryHandler(ListRuns)
export class ListRunsHandler implements IQueryHandler<ListRuns> {
  constructor(
    private readonly reads: Reads,
    private readonly store: Store,
  ) {}

  execute({ read, source: id }: ListRuns) {
    const { timeline } = this.store;
    const { position, definitions: then } = this.reads.snapshot(read);
    const definitions = then.get('source', id) ? then : timeline.now().definitions;
    const { layer } = requireSource(definitions, id, read.actor, 'requireRead');
    const runs = new Runs(timeline, layer, position);
    return Promise.resolve(
      pageOf(read, ['runs', id], position, runs.count, (start, end) =>
        lazily(runs.slice(start, end), bodyOf),
      ),
    );
  }
}

function bodyOf({ header: { position, id, actor, message }, event }: Run): RunBody {
  const { at, source, summary, partial, rules, warnings } = event;
  return {
    position,
    changeset: id,
    time: at,
    actor,
    message,
    source,
    summary,
    partial,
    rules,
    warnings,
  };
}

@ApiTags('Sources')
@Controller(apiRoot)
export class ListRunsController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'sources/:id/runs', {
    access: 'caller',
    summary: "List a source's runs, newest first",
    answers: [RunBody],
  })
  list(@Reading(PageQuery) read: Read, @Param('id') id: string) {
    return this.bus.execute(new ListRuns(read, id));
  }
}
