import type { DynamicModule } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { Audit } from '../../projections/audit/audit.js';
import { ConsoleModule } from '../console/console.module.js';
import { AccessModule } from '../features/access/access.module.js';
import { ChangesModule } from '../features/changes/changes.module.js';
import { CisModule } from '../features/cis/cis.module.js';
import { DefinitionsModule } from '../features/definitions/definitions.module.js';
import { EntitiesModule } from '../features/entities/entities.module.js';
import { GraphqlModule } from '../features/graphql/graphql.module.js';
import { GridsModule } from '../features/grids/grids.module.js';
import { HistoryModule } from '../features/history/history.module.js';
import { ImportsModule } from '../features/imports/imports.module.js';
import { IngestModule } from '../features/ingest/ingest.module.js';
import { InventoriesModule } from '../features/inventories/inventories.module.js';
import { LayerFilesModule } from '../features/layer-files/layer-files.module.js';
import { LifeCycleModule } from '../features/life-cycle/life-cycle.module.js';
import { ObjectsModule } from '../features/objects/objects.module.js';
import { PluginsModule } from '../features/plugins/plugins.module.js';
import { QualityModule } from '../features/quality/quality.module.js';
import { QuestionsModule } from '../features/questions/questions.module.js';
import { SourcesModule } from '../features/sources/sources.module.js';
import { SubscriptionsModule } from '../features/subscriptions/subscriptions.module.js';
import { Clock } from '../platform/clock.js';
import { Logger } from '../platform/logger.js';
import { MemoryBudget } from '../platform/memory-budget.js';
import { Monitor } from '../platform/monitor.js';
import { Plugins } from '../platform/plugin.js';
import { Settings } from '../platform/settings.js';
import { Reads } from '../read/reads.js';
import { DefinitionHooks } from '../write/definition-hooks.js';
import { WritePipeline } from '../write/pipeline.js';
import { Store } from '../write/store.js';
import { ClusterModule } from './cluster/cluster.module.js';
import { StatusModule } from './status/status.module.js';

const features = [
  AccessModule,
  ChangesModule,
  CisModule,
  ClusterModule,
  ConsoleModule,
  DefinitionsModule,
  EntitiesModule,
  GraphqlModule,
  GridsModule,
  HistoryModule,
  ImportsModule,
  IngestModule,
  InventoriesModule,
  LayerFilesModule,
  LifeCycleModule,
  ObjectsModule,
  PluginsModule,
  QualityModule,
  QuestionsModule,
  SourcesModule,
  StatusModule,
  SubscriptionsModule,
];

/** What exists before Nest does. */
export interface Core {
  readonly settings: Settings;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly memory: MemoryBudget;
  readonly store: Store;
  readonly plugins: Plugins;
}

class AppModule {}
class CoreModule {}

export function appModule({
  settings,
  clock,
  logger,
  memory,
  store,
  plugins,
}: Core): DynamicModule {
  const providers = [
    { provide: Settings, useValue: settings },
    { provide: Clock, useValue: clock },
    { provide: Logger, useValue: logger },
    { provide: MemoryBudget, useValue: memory },
    { provide: Store, useValue: store },
    { provide: Plugins, useValue: plugins },
    { provide: Audit, useValue: new Audit(store.timeline) },
    WritePipeline,
    DefinitionHooks,
    Monitor,
    Reads,
  ];
  const core = { module: CoreModule, global: true, providers, exports: providers };
  return { module: AppModule, imports: [CqrsModule.forRoot(), core, ...features] };
}
