import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import type { Definitions } from '../../domain/definitions/definitions.js';
import type { Event } from '../../domain/events.js';
import { Grid, planGrid } from '../../domain/grids/grid.js';
import { withLanguage } from '../../domain/grids/sources.js';
import type { Draft } from '../../domain/writes/draft.js';
import { Plugins } from '../../platform/plugin.js';
import { Reads } from '../../read/reads.js';
import { WritePipeline } from '../../write/pipeline.js';
import { checkGrid } from './check-grid.js';
import { type GridRead, OpenGrid } from './messages.js';
import { Transformers } from './transformers/index.js';

/** Opens grids for reads, and checks each one that is saved. */
@QueryHandler(OpenGrid)
export class Grids implements IQueryHandler<OpenGrid> {
  constructor(
    private readonly reads: Reads,
    private readonly plugins: Plugins,
    pipeline: WritePipeline,
  ) {
    pipeline.addPreHook((events, draft) => this.checkSaved(events, draft));
  }

  execute({ read, id }: OpenGrid): Promise<Grid> {
    return Promise.resolve(this.forRead(read, id));
  }

  /** The past has the grid of that moment. One that was saved later shows it too. */
  forRead(read: GridRead, id: string): Grid {
    const snapshot = this.reads.snapshot(read);
    const today = this.reads.snapshot({}).definitions;
    const sources = read.definitions === 'now' ? [today] : [snapshot.definitions, today];
    const plan = planGrid(read.actor, id, read, ...sources);
    const lens = this.reads.lens({ ...read, layers: plan.layers }, snapshot);
    return new Grid(plan, read.actor, lens, this.reads.trait(lens, plan.traitId));
  }

  /** One for each request. Of `sources`, the first that has a locale gives its texts. */
  transformers(locale: string | undefined, ...sources: readonly Definitions[]): Transformers {
    const all = [...sources, this.reads.snapshot({}).definitions];
    return new Transformers({
      locale,
      translate(wanted, key) {
        for (const each of withLanguage(wanted)) {
          const { messages = {} } =
            all.find((from) => from.get('translation', each))?.get('translation', each) ?? {};
          if (Object.hasOwn(messages, key)) return messages[key];
        }
        return undefined;
      },
      plugin: (name) => this.plugins.transformers.get(name),
    });
  }

  private checkSaved(events: readonly Event[], draft: Draft): void {
    if (draft.definitions === draft.base.definitions) return;
    for (const event of events) {
      if (event.type !== 'GridDefined') continue;
      checkGrid(draft, event.id, event.definition, this.transformers(undefined, draft.definitions));
    }
  }
}
