import { Injectable } from '@nestjs/common';
import type { Definitions } from '../../domain/definitions/definitions.js';
import type { Event } from '../../domain/events.js';
import { Grid, type Overrides, planGrid } from '../../domain/grids/grid.js';
import { withLanguage } from '../../domain/grids/sources.js';
import { refuse } from '../../domain/refusal.js';
import type { Work } from '../../domain/work.js';
import type { Draft } from '../../domain/writes/draft.js';
import { Plugins } from '../../platform/plugin.js';
import { type Read, Reads } from '../../read/reads.js';
import { WritePipeline } from '../../write/pipeline.js';
import { checkGrid } from './check-grid.js';
import { Transformers } from './transformers/index.js';

export type GridRead = Read & Overrides & { readonly locale?: string };

/** Opens grids for reads and writes, and checks each one that is saved. */
@Injectable()
export class Grids {
  constructor(
    private readonly reads: Reads,
    private readonly plugins: Plugins,
    pipeline: WritePipeline,
  ) {
    pipeline.addPreHook((events, draft) => this.checkSaved(events, draft));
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

  *forWrite(draft: Draft, id: string, overrides: Overrides): Work<Grid> {
    const { writeLayer, layers } = overrides;
    const plan = planGrid(draft.actor, id, overrides, draft.definitions);
    if (!plan.layers || (!plan.configuration && !writeLayer)) {
      const message = 'An automatic grid takes "layers" and "writeLayer" in the query.';
      throw refuse('malformed', 'request.invalid', layers ? 'writeLayer' : 'layers', message);
    }
    const lens = yield* draft.lens(plan.layers);
    return new Grid(plan, draft.actor, lens, lens.definitions.requireTrait(plan.traitId));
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
