import { configTraits } from '../definitions/config-cis.js';
import type { TraitDefinition } from '../definitions/types.js';
import { nameAttribute } from '../ids.js';
import { objectTrait, objectTraitId } from '../objects/object-trait.js';

export const changesetIdAttribute = 'changeset_data.changeset_id';

const optionalName = { identifier: 'name', name: nameAttribute, type: 'text' } as const;

const issueAttribute = (identifier: string, id: boolean) =>
  ({ identifier, name: `okissue.${identifier}`, type: 'text', required: true, id }) as const;

/** The read-only traits that every store has. */
export const coreTraits: ReadonlyMap<string, TraitDefinition> = new Map([
  [
    'named',
    {
      description: 'Any CI that has a name.',
      attributes: [
        { identifier: 'name', name: nameAttribute, type: 'text', required: true, minLength: 1 },
      ],
    },
  ],
  [
    '__meta.changeset.changeset_data',
    {
      description: 'What a writer attached to a changeset.',
      attributes: [
        { identifier: 'id', name: changesetIdAttribute, type: 'text', required: true, id: true },
        optionalName,
      ],
    },
  ],
  [
    '__meta.issue.issue',
    {
      description: 'A problem that a script or an importer reports, in the layer __okissues.',
      attributes: [
        ...['type', 'context', 'group', 'id'].map((identifier) => issueAttribute(identifier, true)),
        issueAttribute('message', false),
        optionalName,
      ],
      relations: [{ identifier: 'affectedCIs', predicate: 'affects_ci', direction: 'out' }],
    },
  ],
  [objectTraitId, objectTrait],
  ...configTraits,
]);
