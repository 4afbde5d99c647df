import { CqrsModule } from '@nestjs/cqrs';
import { MongoStore } from '../../../projections/mongodb/store.js';
import { Refusal } from '../../domain/refusal.js';
import { BearerAuthenticator } from '../../features/access/bearer-authenticator.js';
import { ReadEntitiesController } from '../../features/entities/read-entities.js';
import { GetSummaryController } from '../../features/questions/get-summary.js';
import { AccessSource } from '../../http/access-source.js';
import { Authenticator } from '../../http/authentication.js';
import { Clock } from '../../platform/clock.js';
import { Logger } from '../../platform/logger.js';
import { MemoryBudget } from '../../platform/memory-budget.js';
import { Monitor } from '../../platform/monitor.js';
import { Settings } from '../../platform/settings.js';
import { Drain } from '../drain.js';
import { createHttpApp } from '../http-app.js';
import { type Strata, runningNode } from '../running-node.js';
import { MemoryWatch } from '../status/memory.js';
import { MetricsController } from '../status/metrics.js';
import { ReaderHealthController } from './health.js';
import { OtherRoutes } from './other-routes.js';
import { ProjectedAccess } from './projected-access.js';
import { GetProjectedHandler, ListProjectedHandler } from './read-entities.js';
import { GetProjectedSummaryHandler } from './read-summary.js';
import { Replica } from './replica.js';

class ReaderModule {}

/** A node with the entity routes of a full one, whose queries are answered from MongoDB. */
export async function openReader(
  settings: Settings,
  clock: Clock,
  logger: Logger,
  memory: MemoryBudget,
): Promise<Strata> {
  if (!settings.mongoDbUrl) {
    const detail = 'A reader node needs STRATA_MONGODB_URL, set as on the full nodes.';
    throw new Refusal('malformed', 'reader.no-mongodb', detail);
  }
  const store = new MongoStore(settings.mongoDbUrl);
  const replica = new Replica(store, settings.maxLagSeconds, clock, logger);
  const module = {
    module: ReaderModule,
    imports: [CqrsModule.forRoot()],
    controllers: [
      ReadEntitiesController,
      GetSummaryController,
      ReaderHealthController,
      MetricsController,
    ],
    providers: [
      { provide: Settings, useValue: settings },
      { provide: Clock, useValue: clock },
      { provide: Logger, useValue: logger },
      { provide: MemoryBudget, useValue: memory },
      { provide: Replica, useValue: replica },
      { provide: AccessSource, useClass: ProjectedAccess },
      { provide: Authenticator, useClass: BearerAuthenticator },
      GetProjectedHandler,
      GetProjectedSummaryHandler,
      ListProjectedHandler,
      MemoryWatch,
      Monitor,
      OtherRoutes,
    ],
  };
  const drain = new Drain(settings.drainSeconds);
  const app = await createHttpApp(module, logger, () => replica.position, replica.advanced, drain);
  await replica.open();
  return runningNode(app, settings, async () => {
    await drain.run();
    await app.close();
    await replica.close();
  });
}
