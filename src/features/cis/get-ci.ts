import { Controller } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { currentCiid } from '../../domain/quality/redirects.js';
import { requireRow } from '../../domain/snapshot/snapshot.js';
import { CiidParam, Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { Answer } from '../../read/listing.js';
import { type Read, Reads } from '../../read/reads.js';
import { CiBody, describeCi } from './ci-body.js';
import { sourcesOf } from './ci-sources.js';

class GetCi extends Query<Answer<CiBody>> {
  constructor(
    readonly read: Read,
    readonly ciid: string,
  ) {
    super();
  }
}

@QueryHandler(GetCi)
export class GetCiHandler implements IQueryHandler<GetCi> {
  constructor(private readonly reads: Reads) {}

  execute({ read, ciid }: GetCi) {
    const lens = this.reads.lens(read);
    const row = requireRow(lens.snapshot, currentCiid(lens.snapshot, ciid));
    const sources = sourcesOf(lens, row, this.reads.time(read));
    const body = { ...describeCi(lens, row), ...(sources.length > 0 && { sources }) };
    return Promise.resolve(new Answer(lens.snapshot.position, body));
  }
}

@ApiTags('Data')
@Controller(apiRoot)
export class GetCiController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'cis/:id', {
    access: 'caller',
    summary: 'Read a CI, with the layer of each value and what it hides',
    answers: CiBody,
  })
  get(@Reading() read: Read, @CiidParam('id') ciid: string) {
    return this.bus.execute(new GetCi(read, ciid));
  }
}
