import { configTraits } from '../definitions/config-cis.js';
import type { TraitDefinition } from '../definitions/types.js';
import { nameAttribute } from '../ids.js';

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
  ...configTraits,
]);
