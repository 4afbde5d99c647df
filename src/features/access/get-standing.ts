import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import { AccessSource } from '../../http/access-source.js';
import { Clock } from '../../platform/clock.js';
import { Credential } from './credential.js';
import { GetStanding } from './messages.js';

@QueryHandler(GetStanding)
export class GetStandingHandler implements IQueryHandler<GetStanding> {
  constructor(
    private readonly clock: Clock,
    private readonly source: AccessSource,
  ) {}

  execute({ identity }: GetStanding) {
    const credential = new Credential(identity);
    return Promise.resolve(() => credential.actorAt(this.clock.now(), this.source));
  }
}
