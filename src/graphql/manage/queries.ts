import { management } from '../../domain/actor.js';
import { type Definitions, coreLayers } from '../../domain/definitions/definitions.js';
import type { GeneratorDefinition } from '../../domain/definitions/types.js';
import type { Resolvers } from '../schema/parts.js';
import type { Maybe } from '../session.js';
import { showLayer } from './layers.js';
import {
  type TraitInput,
  activeTraits,
  isSameTrait,
  showActiveTrait,
  showTrait,
} from './traits.js';

const layerIds = (definitions: Definitions) => [
  ...coreLayers.keys(),
  ...definitions.all('layer').keys(),
];

const activeTrait = (definitions: Definitions, id: string) =>
  activeTraits(definitions).find((trait) => trait.id === id);

export const showGenerator = (
  id: string,
  { attributeName, template }: GeneratorDefinition,
): object => ({
  id,
  attributeName,
  attributeValueTemplate: template,
});

export const manageQueries: Resolvers = {
  /** Today's layers, each as it was set up at that moment. */
  layers(_root, { timeThreshold }: { timeThreshold?: Maybe<string> }, session) {
    const { actor, definitions } = session;
    const then = session.lens([], timeThreshold, 'timeThreshold').definitions;
    return layerIds(definitions)
      .filter((id) => actor.mayRead(id))
      .map((id) => showLayer(actor, then, id));
  },

  activeTrait(_root, { id }: { id: string }, { definitions }) {
    const trait = activeTrait(definitions, id);
    return trait && showActiveTrait(trait);
  },

  activeTraits: (_root, _args, { definitions }) => activeTraits(definitions).map(showActiveTrait),

  checkTrait(_root, { trait: input }: { trait: TraitInput }, { definitions }) {
    const trait = activeTrait(definitions, input.id);
    return trait !== undefined && isSameTrait(trait, input);
  },

  manage_layers: (_root, _args, { actor, definitions }) =>
    layerIds(definitions)
      .filter((id) => actor.manages || actor.mayRead(id))
      .map((id) => showLayer(actor, definitions, id)),

  manage_recursiveTraits: (_root, _args, { definitions }) =>
    Array.from(definitions.all('trait'), ([id, trait]) => showTrait(id, trait)),

  manage_generators: (_root, _args, { definitions }) =>
    Array.from(definitions.all('generator'), ([id, generator]) => showGenerator(id, generator)),

  manage_authRoles(_root, _args, { actor, definitions }) {
    actor.requireManagement();
    return Array.from(definitions.all('role'), ([id, { permissions }]) => ({ id, permissions }));
  },

  manage_availablePermissions(_root, _args, { actor, definitions }) {
    actor.requireManagement();
    return [
      management,
      ...layerIds(definitions).flatMap((id) => [`ok.layer.${id}#read`, `ok.layer.${id}#write`]),
    ];
  },
};
