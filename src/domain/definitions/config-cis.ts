import type { AttributeEvent, DefinitionEvent } from '../events.js';
import { configLayer, derivedId, nameAttribute } from '../ids.js';
import { stringifyJson } from '../json.js';
import type { Shape } from '../values/convert.js';
import { type Scalar, makeValue } from '../values/value.js';
import { definitionIn, definitionKinds, kindOf, kinds, shownFields } from './kinds.js';
import type { DefinitionKind, TraitDefinition } from './types.js';

const prefixOf = (kind: DefinitionKind) => kinds[kind].trait ?? kind;

function fieldsOf(kind: DefinitionKind) {
  const own = Object.entries<Shape>(kinds[kind].fields);
  return [
    { identifier: 'id', name: `${prefixOf(kind)}.id`, type: 'text' as const, id: true },
    { identifier: 'name', name: nameAttribute, type: 'text' as const },
    ...own
      .filter(([field]) => field !== 'name')
      .map(([field, shape]) => ({
        identifier: field,
        name: `${prefixOf(kind)}.${field}`,
        ...shape,
      })),
  ];
}

/** The core traits through which definitions read as entities of the layer `__okconfig`. */
export const configTraits = definitionKinds.map((kind): [string, TraitDefinition] => [
  `__meta.config.${prefixOf(kind)}`,
  { description: `A ${kind} definition, in the layer ${configLayer}.`, attributes: fieldsOf(kind) },
]);

/** What a definition event does to its CI. These follow from the log and are never stored in it. */
export function configEventsOf(event: DefinitionEvent): AttributeEvent[] {
  const kind = kindOf(event);
  const definition = definitionIn(event);
  const shown: Record<string, unknown> = definition
    ? { name: event.id, ...shownFields(kind, definition), id: event.id }
    : {};
  const ci = derivedId('definition', kind, event.id);
  return fieldsOf(kind).map(({ identifier, name, type = 'text' }) => {
    const field = shown[identifier];
    if (field === undefined || field === null)
      return { type: 'AttributeRemoved', layer: configLayer, ci, name };
    const content = type === 'json' ? stringifyJson(field) : (field as Scalar | Scalar[]);
    return { type: 'AttributeSet', layer: configLayer, ci, name, value: makeValue(type, content) };
  });
}
