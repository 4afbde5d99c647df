import { fieldText } from '../../text/completion.js';
import { model } from '../core/estate.js';
import type { TraitAttribute } from '../core/types.js';

export interface FieldChoice extends TraitAttribute {
  /** As filters and summaries spell it. */
  readonly path: string;
}

/** @limit The console | Fields that a chart or a filter offers | {}. Others can be typed. */
const offeredAtMost = 500;
const stepsAtMost = 3;

/** A trait's attributes, and then those of the entities that its relations lead to, nearest first. */
export function fieldsOf(trait: string | undefined): FieldChoice[] {
  const fields: FieldChoice[] = [];
  const paths = trait === undefined ? [] : [{ steps: [] as string[], traits: [trait] }];
  for (const { steps, traits } of paths) {
    const flattened = model.value.traits.find(({ id }) => id === traits.at(-1))?.flattened;
    for (const attribute of flattened?.attributes ?? [])
      fields.push({ ...attribute, path: fieldText([...steps, attribute.identifier]) });
    if (fields.length >= offeredAtMost) break;
    for (const { identifier, traitHints: [hint, other] = [] } of flattened?.relations ?? []) {
      const leadsOn = hint !== undefined && other === undefined && !traits.includes(hint);
      if (leadsOn && steps.length < stepsAtMost)
        paths.push({ steps: [...steps, identifier], traits: [...traits, hint] });
    }
  }
  return fields.slice(0, offeredAtMost);
}
