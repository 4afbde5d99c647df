import { Actor, management } from '../../../domain/actor.js';
import type { Definitions } from '../../../domain/definitions/definitions.js';
import type { GeneratorDefinition } from '../../../domain/definitions/types.js';
import { configLayer } from '../../../domain/ids.js';
import { version } from '../../../platform/package-info.js';
import type { Resolvers } from '../schema/parts.js';
import type { Maybe, Session } from '../session.js';
import { layerIds, showLayer } from './layers.js';
import {
  type TraitInput,
  activeTraits,
  isSameTrait,
  showActiveTrait,
  showTrait,
} from './traits.js';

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

const layersWhere = ({ actor, definitions }: Session, test: (layer: string) => boolean) =>
  layerIds(definitions)
    .filter(test)
    .map((id) => showLayer(actor, definitions, id));

interface Role {
  readonly id: string;
  readonly permissions: readonly string[];
}

const holderOf = ({ id, permissions }: Role) => new Actor(id, new Set(permissions));

/** Of `AuthRoleType`, which only managers get. */
export const roleFields: Resolvers = {
  grantsReadAccessForLayers(role: Role, _args, session) {
    const holder = holderOf(role);
    return layersWhere(session, (id) => holder.mayRead(id));
  },

  grantsWriteAccessForLayers(role: Role, _args, session) {
    const holder = holderOf(role);
    return layersWhere(session, (id) => id !== configLayer && holder.mayWrite(id));
  },
};

export const manageQueries: Resolvers = {
  myUser(_root, _args, session) {
    const { actor } = session;
    const readableLayers = layersWhere(session, (id) => actor.mayRead(id));
    const writableLayers = layersWhere(session, (id) => id !== configLayer && actor.mayWrite(id));
    return { permissions: { readableLayers, writableLayers } };
  },

  manage_debugCurrentUser: (_root, _args, { actor }) => [
    `Name: ${actor.name}`,
    `Permissions: ${actor.granted.join(', ')}`,
  ],

  manage_version: () => ({ coreVersion: version, loadedPlugins: [] }),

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

  manage_layers: (_root, _args, session) =>
    layersWhere(session, (id) => session.actor.manages || session.actor.mayRead(id)),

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
