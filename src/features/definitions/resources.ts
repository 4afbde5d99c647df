import type { DefinitionChange } from '../../domain/definitions/decide.js';
import { isRecord } from '../../domain/json.js';
import { badRequest, quote } from '../../domain/refusal.js';
import { fieldsOf } from '../../platform/fields.js';
import { readBody } from '../../platform/validate.js';
import { generators } from './kinds/generators.js';
import { grids } from './kinds/grids.js';
import { layers } from './kinds/layers.js';
import { predicates } from './kinds/predicates.js';
import type { Identified, Resource } from './kinds/resource.js';
import { roles } from './kinds/roles.js';
import { savedViews } from './kinds/saved-views.js';
import { sources } from './kinds/sources.js';
import { traits } from './kinds/traits.js';
import { translations } from './kinds/translations.js';
import { views } from './kinds/views.js';
import { webhooks } from './kinds/webhooks.js';

export const resources: readonly Resource[] = [
  layers,
  traits,
  generators,
  predicates,
  views,
  grids,
  savedViews,
  translations,
  roles,
  webhooks,
  sources,
];

/** Reads the body of a PUT, or one entry of an `/apply`, where the id is in the body. */
export function changeFrom(
  resource: Resource,
  given: unknown,
  idInPath?: string,
): DefinitionChange {
  const own = isRecord(given)
    ? Object.fromEntries(
        Object.entries(given).filter(([field]) => !fieldsOf(resource.body).get(field)?.readOnly),
      )
    : given;
  const full = isRecord(own) && resource.expand ? resource.expand(own, idInPath) : own;
  const { id = idInPath, ...body } = readBody<Identified>(resource.body, full);
  if (id === undefined) throw badRequest('id', 'id is required.');
  if (id !== (idInPath ?? id)) {
    throw badRequest('id', `The body has the id ${quote(id)}, and the path another. Leave it out.`);
  }
  return { kind: resource.kind, id, definition: resource.define?.(body) ?? body };
}
