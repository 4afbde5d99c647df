import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import { AccessSource } from '../../http/access-source.js';
import { Clock } from '../../platform/clock.js';
import { Credential } from './credential.js';
import { GetCurrentPermissions } from './messages.js';

@QueryHandler(GetCurrentPermissions)
export class GetCurrentPermissionsHandler implements IQueryHandler<GetCurrentPermissions> {
  constructor(
    private readonly clock: Clock,
    private readonly source: AccessSource,
  ) {}

  execute({ identity }: GetCurrentPermissions) {
    const credential = new Credential(identity);
    return Promise.resolve(() => credential.actorAt(this.clock.now(), this.source));
  }
}
