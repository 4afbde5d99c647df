import type { CellEntry } from '../../../domain/grids/advanced.js';
import {
  type Json,
  type JsonObject,
  isList,
  isRecord,
  parseJson,
  stringifyJson,
} from '../../../domain/json.js';
import { Refusal, messageOf, quote } from '../../../domain/refusal.js';
import {
  type Config,
  type Step,
  type TransformerContext,
  badConfig,
  transformerLimits,
} from './transformer.js';

export function pluginStep(config: Config, context: TransformerContext): Step {
  const name = config.text('phpCodeKey');
  const transform = context.plugin(name);
  if (!transform) throw badConfig('phpCodeKey', `names ${quote(name)}, which no plugin registers`);
  return async (entries) => {
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<never>((_, reject) => {
      const { pluginMs } = transformerLimits;
      timer = setTimeout(() => reject(new Error(`no answer in ${pluginMs} ms`)), pluginMs);
    });
    try {
      // Copies, so that a plugin can neither change what other cells share nor return what is not JSON.
      const answer = transform(copy(entries), copy(config.all) as JsonObject);
      const result = copy((await Promise.race([answer, timeout])) ?? null);
      const items: readonly Json[] = isList(result) ? result : [result];
      return items.map((item, index) => asEntry(item, entries[index] ?? entries[0]));
    } catch (error) {
      const cause = messageOf(error);
      throw new Refusal('invalid', 'transformer.failed', `${quote(name)} failed: ${cause}`);
    } finally {
      clearTimeout(timer);
    }
  };
}

const copy = (value: unknown) => parseJson(stringifyJson(value));

/** A plugin may return a bare value in place of an entry. */
function asEntry(item: Json, source: CellEntry | undefined): CellEntry {
  const given: JsonObject = isRecord(item) && 'value' in item ? item : { value: item };
  const { type, value = null, fieldName, relation } = given;
  return {
    type: typeof type === 'string' ? type : typeof value === 'string' ? 'string' : 'json',
    value,
    fieldName: typeof fieldName === 'string' ? fieldName : (source?.fieldName ?? ''),
    relation: typeof relation === 'string' ? relation : null,
  };
}
