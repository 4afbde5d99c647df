import { previewTemplate } from '../../src/domain/generators/preview.js';

/** A CI from plain values. `related` is keyed by direction and predicate, as in `in mounted_in`. */
export function ci(attributes = {}, related = {}) {
  const values = new Map(Object.entries(attributes));
  return {
    attribute: (name) => values.get(name) as never,
    attributeNames: () => [...values.keys()],
    related: (direction, predicate) =>
      (related[`${direction} ${predicate}`] ?? []).map((other) => ci(other)),
  };
}

export const renderText = (template) => previewTemplate(template, 'text', ci()).output;
export const renderScript = (template) => previewTemplate(template, 'script', ci()).output;
