import type { CellEntry } from '../../../domain/grids/advanced.js';
import { type JsonObject, isList, isRecord } from '../../../domain/json.js';
import { requireWithin } from '../../../domain/limits.js';
import { Refusal, Violations, quote, refuse } from '../../../domain/refusal.js';
import { Budget, BudgetSpent } from './budget.js';
import { stepMakers } from './steps.js';
import {
  Config,
  type Step,
  type TransformerContext,
  asText,
  merged,
  transformerLimits,
} from './transformer.js';

export type { TransformerContext } from './transformer.js';

export type Transform = (entries: readonly CellEntry[]) => Promise<readonly CellEntry[]>;

/** The transformers of one request, which share its limits. Make a new one for each request. */
export class Transformers {
  private readonly budget = new Budget();

  constructor(private readonly context: TransformerContext) {}

  /**
   * Prepares a column's `transformers` list. A malformed list or an unknown key is refused here;
   * a bad option or a failing step turns the cell into one entry of type `error`.
   */
  compile(list: unknown, locale?: string | null): Transform {
    const steps = this.parse(list, locale).map((make): Step => {
      try {
        return make();
      } catch (error) {
        return () => {
          throw error;
        };
      }
    });
    return (entries) => this.run(steps, entries);
  }

  /** For saving a column: refuses bad options too. */
  validate(list: unknown): void {
    const violations = new Violations();
    for (const [index, make] of this.parse(list).entries()) {
      violations.attempt(`transformers[${index}].config`, make);
    }
    violations.refuseIfAny();
  }

  private parse(given: unknown, columnLocale?: string | null): (() => Step)[] {
    const list = given ?? [];
    if (!isList(list)) throw malformed('transformers', '"transformers" must be a list.');
    requireWithin(list.length, transformerLimits.inColumn, 'transformers', 'transformers');
    const { context, budget } = this;
    const locale = columnLocale ?? context.locale ?? 'en';
    return list.map((item, index) => {
      const path = `transformers[${index}]`;
      // PHP writes an empty config as [].
      const isConfig = (config: unknown) => isRecord(config) || (isList(config) && !config.length);
      if (!isRecord(item) || typeof item.key !== 'string' || !isConfig(item.config ?? {})) {
        throw malformed(path, 'A transformer has the form {"key": "...", "config": {...}}.');
      }
      const make = stepMakers.get(item.key);
      if (!make) {
        const message = `There is no transformer ${quote(item.key)}. Use one of ${[...stepMakers.keys()].join(', ')}.`;
        throw refuse('malformed', 'transformer.unknown', `${path}.key`, message);
      }
      const config = new Config(isRecord(item.config) ? (item.config as JsonObject) : {});
      return () => make(config, { context, budget, locale });
    });
  }

  private async run(steps: readonly Step[], sources: readonly CellEntry[]) {
    let entries = sources;
    try {
      for (const step of steps) {
        while (this.budget.mustPause) await this.budget.letOthersIn();
        entries = await step(entries);
        const length = entries.reduce((sum, { value }) => sum + asText(value).length, 0);
        this.budget.spend('characters', length);
      }
      return entries;
    } catch (error) {
      if (!(error instanceof Refusal) || error instanceof BudgetSpent) throw error;
      return merged(sources, 'error', `Error applying transformer: ${error.message}`);
    }
  }
}

const malformed = (path: string, message: string) =>
  refuse('malformed', 'transformer.malformed', path, message);
