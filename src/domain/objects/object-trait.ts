import type { TraitAttribute, TraitDefinition } from '../definitions/types.js';
import { nameAttribute } from '../ids.js';

export const objectTraitId = 'cmdb.object';

/** The record statuses that mark an object as a template. The others are its CI's status. */
export const templateStatuses = { template: 6, massChanges: 7 } as const;

const fields = {
  id: { type: 'integer', id: true, min: 1, max: Number.MAX_SAFE_INTEGER },
  title: { type: 'text', required: true, minLength: 1 },
  objectType: { type: 'integer', required: true },
  constant: { type: 'text' },
  description: { type: 'multiline_text' },
  image: { type: 'text' },
  sysid: { type: 'text' },
  cmdbStatus: { type: 'integer' },
  category: { type: 'integer' },
  purpose: { type: 'integer' },
  templateStatus: { type: 'integer', oneOf: Object.values(templateStatuses) },
  undeletable: { type: 'boolean' },
} satisfies Record<string, Partial<TraitAttribute>>;

export type ObjectField = keyof typeof fields;

export const attributeOf = (field: ObjectField): string =>
  field === 'title' ? nameAttribute : `object.${field}`;

export const objectTrait: TraitDefinition = {
  description: 'An object, with a number, an object type and a CMDB status.',
  attributes: (Object.keys(fields) as ObjectField[]).map((identifier) => ({
    identifier,
    name: attributeOf(identifier),
    ...fields[identifier],
  })),
};
