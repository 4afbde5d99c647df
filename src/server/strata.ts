import 'reflect-metadata';
import { Definitions } from '../domain/definitions/definitions.js';
import type { TraitDefinition } from '../domain/definitions/types.js';
import { keptAdminToken } from '../features/access/admin-token.js';
import { traits } from '../features/definitions/kinds/traits.js';
import { changeFrom } from '../features/definitions/resources.js';
import { loadPlugins } from '../features/plugins/load.js';
import { megabytes } from '../http/route.js';
import { openEventLog } from '../log/open.js';
import { type Clock, systemClock } from '../platform/clock.js';
import { type Logger, createLogger } from '../platform/logger.js';
import { MemoryBudget } from '../platform/memory-budget.js';
import { Settings } from '../platform/settings.js';
import { WritePipeline } from '../write/pipeline.js';
import { Store } from '../write/store.js';
import { TimelineFiles } from '../write/timeline-files.js';
import { appModule } from './app.module.js';
import { agreeOnAdminToken } from './cluster/shared-admin-token.js';
import { Drain } from './drain.js';
import { createHttpApp } from './http-app.js';
import { type Strata, runningNode } from './running-node.js';

export interface StrataOptions extends Partial<Settings> {
  readonly clock?: Clock;
  readonly logger?: Logger;
  readonly memory?: MemoryBudget;
}

/** Opens the store and replays it. */
export async function openStrata({
  clock = systemClock,
  logger: givenLogger,
  memory: givenMemory,
  ...given
}: StrataOptions = {}): Promise<Strata> {
  const wanted = new Settings(given);
  const logger = givenLogger ?? createLogger(wanted.logLevel);
  const memory = givenMemory ?? new MemoryBudget(wanted.memoryMegabytes);
  if (wanted.role === 'reader')
    return (await import('./reader-node/reader-node.js')).openReader(wanted, clock, logger, memory);
  const plugins = await loadPlugins(wanted.plugins ?? [], readTrait);
  const log = await openEventLog(wanted);
  const files = new TimelineFiles(wanted, memory.historyBytes, logger);
  const timeline = await files
    .open(log, Definitions.initial(plugins.traits))
    .catch(async (error: unknown) => {
      await log.close();
      throw error;
    });
  const store = new Store(log, timeline, logger, memory, megabytes(wanted.viewMegabytes));
  try {
    const adminToken = given.adminToken || keptAdminToken(wanted.data);
    const settings = new Settings({ ...given, adminToken });
    if (settings.eventStoreUrl)
      await agreeOnAdminToken(log.side, adminToken, Boolean(given.adminToken), logger);
    await store.open();
    const drain = new Drain(settings.drainSeconds);
    const app = await createHttpApp(
      appModule({ settings, clock, logger, memory, store, plugins }),
      logger,
      () => store.timeline.head,
      store.feed,
      drain,
    );
    files.follow(store);
    return runningNode(app, settings, async () => {
      await drain.run(() => app.get(WritePipeline).close());
      await app.close();
      await files.close(store);
      await store.close();
      await files.release();
    });
  } catch (error) {
    await store.close();
    await files.release();
    throw error;
  }
}

const readTrait = (id: string, body: unknown) =>
  changeFrom(traits, body, id).definition as TraitDefinition;
