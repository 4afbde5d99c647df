import { Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Route } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { Monitor } from '../../platform/monitor.js';
import { version } from '../../platform/package-info.js';
import { Store } from '../../write/store.js';

export class HealthBody {
  @Field('"ok" once the server is ready.', { type: 'string', required: true })
  readonly status!: string;

  @Field('The release of Strata.', { type: 'string', required: true })
  readonly version!: string;

  @Field('The newest position that this node has.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('"reader" on a reader node.', { type: 'string' })
  readonly role?: string;

  @Field('{isLow}.', { type: 'object' })
  readonly memory?: object;

  @Field('On a full node: {isRebuilding, isWritable, logDamagedAt}.', { type: 'object' })
  readonly history?: object;

  @Field('With MongoDB: {isReachable, position, lagSeconds}.', { type: 'object' })
  readonly mongodb?: object;
}

@ApiTags('Status')
@Controller()
export class HealthController {
  constructor(
    private readonly store: Store,
    private readonly monitor: Monitor,
  ) {}

  @Route('GET', 'health', {
    access: 'public',
    summary: 'Tell whether the server is ready',
    answers: HealthBody,
  })
  health(): HealthBody {
    return { status: 'ok', version, position: this.store.timeline.head, ...this.monitor.health() };
  }
}
