import { Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Route } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { Monitor } from '../../platform/monitor.js';
import { version } from '../../platform/package-info.js';
import { Store } from '../../write/store.js';

export class HealthBody {
  @Field('"ok", or "degraded" while there are problems. The server is ready in both.', {
    type: 'string',
    required: true,
  })
  readonly status!: string;

  @Field('What is wrong, each as {code, message}.', { type: 'object', list: true, required: true })
  readonly problems!: readonly object[];

  @Field('The release of Strata.', { type: 'string', required: true })
  readonly version!: string;

  @Field('The newest position that this node has.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('"reader" on a reader node.', { type: 'string' })
  readonly role?: string;

  @Field('{isLow, isFull}.', { type: 'object' })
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
    const { status, ...details } = this.monitor.health();
    return { status, version, position: this.store.timeline.head, ...details };
  }
}
