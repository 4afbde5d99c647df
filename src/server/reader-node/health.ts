import { Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Route } from '../../http/route.js';
import { anyObject } from '../../http/schemas.js';
import { Monitor } from '../../platform/monitor.js';
import { version } from '../../platform/package-info.js';
import { Replica, unreachable } from './replica.js';

@ApiTags('Status')
@Controller()
export class ReaderHealthController {
  constructor(
    private readonly replica: Replica,
    private readonly monitor: Monitor,
  ) {
    monitor.gauge('position', 'The newest position that this node has.', () => replica.position);
    monitor.gauge('mongodb_up', '1 if this node reaches MongoDB.', () =>
      Number(replica.isReachable),
    );
    monitor.gauge(
      'mongodb_lag_seconds',
      'How long ago the MongoDB projection was last known to be complete.',
      () => replica.lagSeconds ?? Infinity,
    );
  }

  @Route('GET', 'health', {
    access: 'public',
    summary: 'Tell whether the reader can answer',
    answers: { schema: anyObject },
  })
  health() {
    const { position } = this.replica.current().checkpoint;
    const { isReachable, lagSeconds } = this.replica;
    if (!isReachable) throw unreachable();
    const mongodb = { isReachable, position, lagSeconds };
    const { status, ...details } = this.monitor.health();
    return { status, version, position, role: 'reader', mongodb, ...details };
  }
}
