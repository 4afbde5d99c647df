import { Controller } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { type Filter, allOf } from '../../domain/filters/filter.js';
import { parseFilter } from '../../domain/filters/pql.js';
import {
  attributeField,
  attributeScope,
  ciidField,
  parseSort,
  traitScope,
} from '../../domain/filters/scope.js';
import { asCiid, nameAttribute } from '../../domain/ids.js';
import { Reading } from '../../http/parameters.js';
import { FilteredListQuery } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { listRows } from '../../read/list-rows.js';
import type { Listing } from '../../read/listing.js';
import { type Read, Reads } from '../../read/reads.js';
import { CiSummaryBody, summarizeCi } from './ci-body.js';
import { matchFinder } from './matches.js';

class SearchQuery extends FilteredListQuery {
  @Field(
    'Words and "phrases" that must all occur in the values of the CI, whatever their case and accents. Or a CIID.',
    { type: 'string' },
  )
  readonly q?: string;

  @Field(
    'Only CIs with this trait. Filter and sort then name its identifiers, and else attributes.',
    { type: 'string' },
  )
  readonly trait?: string;

  @Field('Adds to each CI the attributes in which "q" was found.', { type: 'boolean' })
  readonly matches?: boolean;
}

class SearchCis extends Query<Listing<CiSummaryBody>> {
  constructor(readonly read: Read & SearchQuery) {
    super();
  }
}

@QueryHandler(SearchCis)
export class SearchCisHandler implements IQueryHandler<SearchCis> {
  constructor(private readonly reads: Reads) {}

  execute({ read }: SearchCis) {
    const { q, trait, filter, sort, status } = read;
    const lens = this.reads.lens(read);
    const { definitions } = lens;
    const scope =
      trait === undefined
        ? attributeScope(definitions)
        : traitScope(definitions, this.reads.trait(lens, trait));
    const traits = definitions.traits();
    const matchesOf = read.matches && q ? matchFinder(lens, q) : undefined;
    return listRows(this.reads, read, {
      lens,
      criteria: {
        trait,
        filter: allOf(parseFilter(filter, scope), q ? search(q) : undefined),
        statuses: status,
      },
      sort: sort
        ? parseSort(sort, scope)
        : [{ field: attributeField(nameAttribute), descending: false }],
      query: [q, trait, filter, sort, status],
      item: (row) => ({
        ...summarizeCi(lens, row, traits),
        ...(matchesOf && { matches: matchesOf(row) }),
      }),
    });
  }
}

function search(query: string): Filter {
  const text: Filter = { kind: 'text', query };
  const ciid = asCiid(query.trim());
  return ciid
    ? { kind: 'or', of: [{ kind: 'compare', field: ciidField, operator: '=', value: ciid }, text] }
    : text;
}

@ApiTags('Data')
@Controller(apiRoot)
export class SearchCisController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'cis', {
    access: 'caller',
    summary: 'Search the CIs of a layerset, in the order of their names',
    answers: [CiSummaryBody],
  })
  search(@Reading(SearchQuery) read: Read & SearchQuery) {
    return this.bus.execute(new SearchCis(read));
  }
}
